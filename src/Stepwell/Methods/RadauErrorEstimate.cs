namespace Stepwell.Methods;

/// <summary>
/// error = (M - h Gamma0 J)⁻¹ (h Gamma0 f(t, y0) + M Σ E[i] Z_i) with Z_i = h Σ A[i][j] K_j, of size O(h^(s+1)).
/// Gamma0 is the real eigenvalue of A (Hairer and Wanner II, IV.8).
/// </summary>
internal sealed class RadauErrorEstimate(double gamma0, double[] e)
{
    public double Gamma0 => gamma0;

    public double[] E => e;
}
