using Stepwell.Methods;

namespace Stepwell;

/// <summary>
/// A multirate infinitesimal method: few stages of the slow part, the fast part subcycled between them.
/// </summary>
public sealed class MultirateMethod : TabulatedMethod
{
    // With Y_0 = y0, Δ = C[i+1] - C[i] and S_j = fSlow(t + C[j] h, Y_j), over 0 <= τ <= h:
    //   v(0) = Y_i,   v' = Δ fFast(t + C[i] h + Δ τ, v) + Σ_{j<=i} (G0[i][j] + G1[i][j] τ/h) S_j,   Y_{i+1} = v(h)
    // The embedded value repeats the last stage with G0Hat and G1Hat.
    internal MultirateMethod(string name, string source, MultirateEntries written)
        : base(name, source)
    {
        Written = written;
        C = Coefficient.Values(written.C);
        G0 = Coefficient.Values(written.G0);
        G1 = Coefficient.Values(written.G1);
        G0Hat = written.G0Hat is null ? null : Coefficient.Values(written.G0Hat);
        G1Hat = written.G1Hat is null ? null : Coefficient.Values(written.G1Hat);
    }

    /// <summary>The number of evaluations of the slow part in a step.</summary>
    public int Stages => G0.Length;

    internal MultirateEntries Written { get; }

    internal double[] C { get; }

    internal double[][] G0 { get; }

    internal double[][] G1 { get; }

    internal double[]? G0Hat { get; }

    internal double[]? G1Hat { get; }
}
