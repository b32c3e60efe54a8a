using System.Runtime.InteropServices;

namespace Stepwell.Integration;

/// <summary>The interpolant of every step of a run, whatever the method, as its values at Chebyshev points.</summary>
internal sealed class StepRecord(int size, double direction)
{
    // Values are kept in blocks that double up to this length, which stays off the heap for large objects.
    private const int LongestBlock = 8192;

    // Reckoned along the run, so that they ascend.
    private readonly List<double> ends = [];
    private readonly List<Piece> pieces = [];
    private readonly List<double[]> pointsOfDegree = [[]];
    private double[] block = [];
    private int used;

    /// <summary>The fractions of the newest step at which its values are to be added, in this order.</summary>
    public ReadOnlySpan<double> Points => pointsOfDegree[pieces[^1].Degree];

    /// <summary>Begins the record of a step. False if it is too short to have a time of its own.</summary>
    public bool Begin(double start, double end, int degree)
    {
        if (start == end)
        {
            return false;
        }

        degree = Math.Max(1, degree);
        ExtendPointsTo(degree);
        int length = (degree + 1) * size;
        if (used + length > block.Length)
        {
            (block, used) = (new double[Math.Max(length, Math.Min(2 * block.Length, LongestBlock))], 0);
        }

        ends.Add(direction * end);
        pieces.Add(new Piece(start, degree, block, used));
        return true;
    }

    public void Add(ReadOnlySpan<double> state)
    {
        state.CopyTo(block.AsSpan(used));
        used += size;
    }

    /// <summary>The barycentric formula. At the end of a step it gives the value before any event there.</summary>
    public void Evaluate(double time, Span<double> state)
    {
        int found = CollectionsMarshal.AsSpan(ends).BinarySearch(direction * time);
        int index = Math.Min(found < 0 ? ~found : found, ends.Count - 1);
        (double start, int degree, double[] values, int offset) = pieces[index];
        double theta = (time - start) / ((direction * ends[index]) - start), total = 0;
        state.Clear();
        for (int k = 0; k <= degree; k++)
        {
            // On a point itself, its weight outweighs all the others.
            const double OnPoint = 1e-30;
            double distance = theta - pointsOfDegree[degree][k];
            double sign = k % 2 == 0 ? 1 : -1, share = k == 0 || k == degree ? 0.5 : 1;
            double weight = sign * share / (distance == 0 ? OnPoint : distance);
            total += weight;
            for (int i = 0; i < size; i++)
            {
                state[i] += weight * values[offset + (k * size) + i];
            }
        }

        foreach (ref double value in state)
        {
            value /= total;
        }
    }

    private void ExtendPointsTo(int degree)
    {
        for (int d = pointsOfDegree.Count; d <= degree; d++)
        {
            pointsOfDegree.Add(new double[d + 1]);
            for (int k = 0; k <= d; k++)
            {
                pointsOfDegree[d][k] = (1 - double.CosPi((double)k / d)) / 2;
            }
        }
    }

    private readonly record struct Piece(double Start, int Degree, double[] Values, int Offset);
}
