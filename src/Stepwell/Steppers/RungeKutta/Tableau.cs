using Stepwell.Methods;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>
/// The table that a run steps with: K_i = f(t + C[i] h, y0 + h Σ A[i][j] K_j), y1 = y0 + h Σ B[i] K_i, and the
/// estimate h Σ Error[i] K_i of size O(h^ErrorExponent).
/// </summary>
internal sealed record Tableau(double[][] A, double[] B, double[] C, int Order)
{
    // Weights that differ by less than this are the same but for rounding.
    private const double SameWeight = 1e-12;

    public double[] Error { get; private init; } = [];

    public int ErrorExponent { get; private init; } = Order + 1;

    /// <summary>Whether the result comes from the formula of the lower order.</summary>
    public bool LacksLocalExtrapolation { get; private init; }

    /// <summary>Whether this is one step of a method set against two of half the length.</summary>
    public bool IsDoubled { get; private init; }

    /// <summary>Whether the last stage is the result.</summary>
    public bool EndsOnLastStage { get; private init; }

    /// <summary>Whether the first stage is the start.</summary>
    public bool StartsOnFirstStage => Array.TrueForAll(A[0], entry => entry == 0);

    public int Stages => B.Length;

    public static Tableau For(RungeKuttaMethod method, bool isFixedStep)
    {
        ButcherTable table = method.Table;
        var plain = new Tableau(table.A, table.B, table.C, method.Order) { EndsOnLastStage = table.IsStifflyAccurate };
        if (isFixedStep)
        {
            return plain;
        }

        double[] error = Difference(table.B, table.BHat ?? table.B);
        bool estimatesNothing = Array.TrueForAll(error, weight => Math.Abs(weight) < SameWeight);
        if (estimatesNothing || method.EmbeddedOrder is not (int embedded and > 0))
        {
            return plain.Doubled(sharesStages: true);
        }

        return plain with
        {
            Error = error,
            LacksLocalExtrapolation = embedded > method.Order,
            ErrorExponent = Math.Min(method.Order, embedded) + 1,
        };
    }

    public static double[] Difference(double[] a, double[] b)
    {
        double[] difference = [.. a];
        for (int i = 0; i < a.Length; i++)
        {
            difference[i] -= b[i];
        }

        return difference;
    }

    /// <summary>
    /// Step doubling as an embedded pair: the stages of the whole step, then those of its two halves, which give the
    /// result. The difference is not divided by 2^p − 1, since stiffness may take the order away.
    /// </summary>
    public Tableau Doubled(bool sharesStages)
    {
        int count = 0;
        int[] Number(int? sharedFirst) => [.. B.Select((_, i) => i == 0 && sharedFirst is int stage ? stage : count++)];
        int[] whole = Number(null);
        int[] first = Number(sharesStages && StartsOnFirstStage ? 0 : null);
        int[] second = Number(sharesStages && StartsOnFirstStage && EndsOnLastStage ? first[^1] : null);

        double[] Spread(double[] weights, int[] stages, double length, double[]? start = null)
        {
            double[] row = [.. start ?? new double[count]];
            for (int j = 0; j < Stages; j++)
            {
                row[stages[j]] += length * weights[j];
            }

            return row;
        }

        var a = new double[count][];
        double[] c = new double[count], middle = Spread(B, first, 0.5), end = Spread(B, second, 0.5, middle);
        for (int i = 0; i < Stages; i++)
        {
            (a[whole[i]], c[whole[i]]) = (Spread(A[i], whole, 1), C[i]);
            (a[second[i]], c[second[i]]) = (Spread(A[i], second, 0.5, middle), (1 + C[i]) / 2);
            (a[first[i]], c[first[i]]) = (Spread(A[i], first, 0.5), C[i] / 2);
        }

        return this with { A = a, B = end, C = c, Error = Difference(end, Spread(B, whole, 1)), IsDoubled = true };
    }
}
