using Stepwell.Methods;

namespace Stepwell;

/// <summary>A Rosenbrock method: linearly implicit, with one factorisation a step and no Newton iteration.</summary>
public sealed class RosenbrockMethod : TabulatedMethod
{
    // The transformed form (Hairer and Wanner II, IV.7), with J = ∂f/∂y and ft = ∂f/∂t taken at (t, y0):
    //   (M/(h Gamma) - J) U_i = f(t + C[i] h, y0 + Σ StageA[i][j] U_j) + M Σ StageC[i][j] U_j / h + h D[i] ft
    //   y1 = y0 + Σ M[i] U_i,   error = Σ E[i] U_i
    internal RosenbrockMethod(string name, string source, RosenbrockEntries written)
        : base(name, source)
    {
        Written = written;
        Gamma = written.Gamma.Value;
        StageA = Coefficient.Values(written.StageA);
        StageC = Coefficient.Values(written.StageC);
        C = Coefficient.Values(written.C);
        D = Coefficient.Values(written.D);
        M = Coefficient.Values(written.M);
        E = Coefficient.Values(written.E);
        Stages = M.Length;
        while (Stages > 1 && M[Stages - 1] == 0 && E[Stages - 1] == 0)
        {
            Stages--;
        }
    }

    /// <summary>The number of stages that a step needs. Dense output may need more.</summary>
    public int Stages { get; }

    internal RosenbrockEntries Written { get; }

    internal double Gamma { get; }

    internal double[][] StageA { get; }

    internal double[][] StageC { get; }

    internal double[] C { get; }

    internal double[] D { get; }

    internal double[] M { get; }

    internal double[] E { get; }

    /// <summary>With D_k = Σ DenseH[k][i] U_i: y(t + θh) = (1 - θ) y0 + θ (y1 + (1 - θ)(D_0 + θ D_1 + ...)).</summary>
    internal double[][]? DenseH { get; init; }

    internal int DenseOrder { get; init; }
}
