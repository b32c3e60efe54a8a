namespace Stepwell.Methods;

/// <summary>
/// y(t + θh) = y0 + h Σ_i K_i Σ_k B[i][k] θ^(k+1), with a local error of O(h^(Order+1)).
/// </summary>
internal sealed class DenseFormula(int order, double[][] b, double[][] extraA, double[] extraC)
{
    public int Order => order;

    /// <summary>A row for each stage of the method, then one for each extra stage.</summary>
    public double[][] B => b;

    /// <summary>Explicit stages that only the interpolant needs, mostly none. Each row spans all the stages.</summary>
    public double[][] ExtraA => extraA;

    public double[] ExtraC => extraC;
}
