using System.Numerics;

namespace Stepwell.Bench;

/// <summary>
/// The peer: year after year of (C/Δt − J) T' = C/Δt T + F on one KLU factorisation. Its matrix and the forcing of
/// every step are made beforehand, and are not timed.
/// </summary>
internal sealed class KluSpinUp
{
    private readonly bool transposed;
    private readonly int[] starts, indices;
    private readonly double[] values, inertia;
    private readonly double[][] forcings;

    /// <param name="problem">The model.</param>
    /// <param name="steps">The steps in a year.</param>
    /// <param name="transposed">Whether KLU factorises the transpose, whose solve is faster on some machines.</param>
    public KluSpinUp(OdeProblem problem, int steps, bool transposed)
    {
        this.transposed = transposed;
        double[] zero = new double[problem.Size];
        (SparsityPattern pattern, double[] jacobian) = problem.Linearize(0, zero);
        inertia = [.. Enumerable.Range(0, problem.Size).Select(i => steps * problem.Mass![i, i])];
        forcings = [.. Enumerable.Range(0, steps).Select(k => problem.Evaluate((double)k / steps, zero))];
        (int Major, int Minor, double Value)[] entries =
        [
            .. from row in Enumerable.Range(0, problem.Size)
               from column in pattern.ColumnsOf(row).ToArray()
               let value = (row == column ? inertia[row] : 0) - jacobian[pattern.IndexOf(row, column)]
               select transposed ? (row, column, value) : (column, row, value) into entry
               orderby entry.Item1, entry.Item2
               select entry,
        ];
        starts = [.. Enumerable.Range(0, entries.Length).Where(k => k == 0 || entries[k].Major != entries[k - 1].Major),
            entries.Length];
        (indices, values) = ([.. entries.Select(entry => entry.Minor)], [.. entries.Select(entry => entry.Value)]);
    }

    /// <summary>Runs from 0 °C until no temperature changes by more than the tolerance in a year.</summary>
    public (int Years, double[] State) Run(double tolerance)
    {
        using var klu = new Klu(starts, indices, values);
        double[] state = new double[inertia.Length], yearBefore = new double[inertia.Length];
        for (int year = 1; ; year++)
        {
            foreach (double[] forcing in forcings)
            {
                FormRightSide(state, forcing);
                klu.Solve(state, transposed);
            }

            if (Distance(state, yearBefore) <= tolerance)
            {
                return (year, state);
            }

            state.CopyTo(yearBefore, 0);
        }
    }

    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double largest = 0;
        for (int i = 0; i < a.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(a[i] - b[i]));
        }

        return largest;
    }

    private void FormRightSide(double[] state, double[] forcing)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= state.Length; i += Vector<double>.Count)
        {
            ((new Vector<double>(inertia, i) * new Vector<double>(state, i)) + new Vector<double>(forcing, i)).CopyTo(
                state, i);
        }

        for (; i < state.Length; i++)
        {
            state[i] = (inertia[i] * state[i]) + forcing[i];
        }
    }
}
