namespace Stepwell.Methods;

/// <summary>
/// K_i = f(t + C[i] h, y0 + h Σ A[i][j] K_j), y1 = y0 + h Σ B[i] K_i, error = h Σ (B[i] - BHat[i]) K_i.
/// A is square. The arrays are shared by all who use the method: never write to them.
/// </summary>
internal sealed class ButcherTable
{
    public ButcherTable(Coefficient[][] a, Coefficient[] b, Coefficient[]? c = null, Coefficient[]? bHat = null)
    {
        (WrittenA, WrittenB, WrittenBHat) = (a, b, bHat);
        A = Coefficient.Values(a);
        B = Coefficient.Values(b);
        WrittenC = c ?? Array.ConvertAll(a, Coefficient.Sum);
        C = Coefficient.Values(WrittenC);
        BHat = bHat is null ? null : Coefficient.Values(bHat);
    }

    public int Stages => B.Length;

    public double[][] A { get; }

    public double[] B { get; }

    public double[] C { get; }

    public double[]? BHat { get; }

    public Coefficient[][] WrittenA { get; }

    public Coefficient[] WrittenB { get; }

    public Coefficient[] WrittenC { get; }

    public Coefficient[]? WrittenBHat { get; }

    public bool IsExplicit => VanishesFromDiagonal(0);

    public bool IsLowerTriangular => VanishesFromDiagonal(1);

    public bool IsStifflyAccurate
    {
        get
        {
            // Two ways to write one number, such as 1 - sqrt(2)/2 and (2 - sqrt(2))/2, may round differently.
            const double Rounding = 1e-15;
            for (int j = 0; j < Stages; j++)
            {
                if (Math.Abs(A[^1][j] - B[j]) > Rounding * Math.Abs(B[j]))
                {
                    return false;
                }
            }

            return true;
        }
    }

    public static ButcherTable Theta(double theta)
    {
        Coefficient late = Coefficient.Exactly(theta);
        Coefficient early = new(Coefficient.One, '-', late);
        return theta is 0 or 1
            ? new ButcherTable([[late]], [Coefficient.One])
            : new ButcherTable([[Coefficient.Zero, Coefficient.Zero], [early, late]], [early, late]);
    }

    private bool VanishesFromDiagonal(int offset)
    {
        for (int i = 0; i < Stages; i++)
        {
            for (int j = i + offset; j < Stages; j++)
            {
                if (A[i][j] != 0)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
