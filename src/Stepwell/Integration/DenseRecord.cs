using System.Runtime.InteropServices;
using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>Keeps the interpolant of every step, whatever the method, as its values at Chebyshev points.</summary>
internal sealed class DenseRecord(int size, double direction)
{
    private readonly List<double> ends = [];
    private readonly List<(double Start, int Degree, double[] Values)> pieces = [];
    private readonly AlignedArray sample = new(size);
    private readonly List<double[]> pointsOfDegree = [[]];

    public void AddStep(TimeLoop loop)
    {
        (double start, int degree) = (loop.StepStart, Math.Max(1, loop.Stepper.InterpolantDegree));
        if (start == loop.Time || (ends.Count > 0 && ends[^1] == direction * loop.Time))
        {
            return;
        }

        ExtendPointsTo(degree);
        var values = new double[(degree + 1) * size];
        for (int k = 0; k <= degree; k++)
        {
            loop.InterpolateWithin(pointsOfDegree[degree][k], sample);
            sample.Span.CopyTo(values.AsSpan(k * size));
        }

        ends.Add(direction * loop.Time);
        pieces.Add((start, degree, values));
    }

    /// <summary>The barycentric formula. The time must not be a step's end, where the rows have the values.</summary>
    public void Evaluate(double time, Span<double> state)
    {
        int index = Math.Min(~CollectionsMarshal.AsSpan(ends).BinarySearch(direction * time), ends.Count - 1);
        (double start, int degree, double[] values) = pieces[index];
        double theta = (time - start) / ((direction * ends[index]) - start), total = 0;
        state.Clear();
        for (int k = 0; k <= degree; k++)
        {
            double distance = theta - pointsOfDegree[degree][k];
            double sign = k % 2 == 0 ? 1 : -1, share = k == 0 || k == degree ? 0.5 : 1;
            double weight = sign * share / (distance == 0 ? 1e-30 : distance);
            total += weight;
            for (int i = 0; i < size; i++)
            {
                state[i] += weight * values[(k * size) + i];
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
}
