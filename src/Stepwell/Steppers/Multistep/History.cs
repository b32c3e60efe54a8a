using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Steppers.Multistep;

/// <summary>
/// The last points of the solution, newest first, where they were computed. A formula that wants them on an even grid
/// gets them as weights of the interpolating polynomial, so a change of step costs no order.
/// </summary>
internal sealed class History(SolveContext context, int capacity, bool keepsSlopes)
{
    // Entry 0 is for the end of the step under way, and entry 1 is its start.
    private readonly AlignedArray[] values = AlignedArray.Many(capacity + 1, context.Size);
    private readonly AlignedArray[] slopes = AlignedArray.Many(keepsSlopes ? capacity + 1 : 0, context.Size);

    // The length of the step that led to each entry.
    private readonly double[] steps = new double[capacity + 1];
    private readonly double[] nodes = new double[capacity + 1];
    private int count;

    /// <summary>The number of past points, with the start of the step.</summary>
    public int Count => count;

    public AlignedArray[] Values => values;

    public AlignedArray[] Slopes => slopes;

    /// <summary>Keeps at most this many past points.</summary>
    public void Truncate(int points) => count = Math.Min(count, points);

    /// <summary>Makes the context's Start the newest past point.</summary>
    public void AddStart()
    {
        Rotate(values);
        Rotate(slopes);
        Rotate(steps);
        count = Math.Min(count + 1, capacity);
        context.Space.Copy(context.Start, values[1]);
    }

    /// <summary>Measures time from the start of a step of this length, in steps.</summary>
    public void SetStep(double h)
    {
        (steps[0], nodes[0], nodes[1]) = (h, 1, 0);
        for (int j = 2; j <= count; j++)
        {
            nodes[j] = nodes[j - 1] - (steps[j - 1] / h);
        }
    }

    /// <summary>Whether the newest points lie one step apart.</summary>
    public bool IsEven(int points)
    {
        for (int j = 2; j <= points; j++)
        {
            if (!(Math.Abs(nodes[j] + j - 1) < 1e-9))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the points lie so close, for this step, that it would reach far beyond them.</summary>
    public bool IsCrowded() => count > 1 && -2.5 * nodes[count] < count - 1;

    /// <summary>Adds factor times the Lagrange weights at θ of the entries from first to last.</summary>
    public void AddWeights(double factor, double theta, int first, int last, Span<double> weights)
    {
        for (int j = first; j <= last && factor != 0; j++)
        {
            double above = 1, below = 1;
            for (int m = first; m <= last; m++)
            {
                above *= m == j ? 1 : theta - nodes[m];
                below *= m == j ? 1 : nodes[j] - nodes[m];
            }

            weights[j] += factor * (above / below);
        }
    }

    /// <summary>
    /// result = addend + Σ weight_j (value_j − y0). Unlike a sum of the values themselves, this is zero for a constant
    /// state however the weights are rounded.
    /// </summary>
    public void SumChanges(ReadOnlySpan<double> weights, AlignedArray addend, AlignedArray result) =>
        context.Space.SumChanges(values, weights, origin: 1, addend, result);

    public void Persist(Archive archive)
    {
        archive.Sync(ref count);
        archive.Sync([.. values, .. slopes]);
        archive.Sync(steps.AsSpan());
        archive.Sync(nodes.AsSpan());
    }

    private static void Rotate<T>(T[] entries)
    {
        if (entries is [.., T oldest])
        {
            Array.Copy(entries, 0, entries, 1, entries.Length - 1);
            entries[0] = oldest;
        }
    }
}
