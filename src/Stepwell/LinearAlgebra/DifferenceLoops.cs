using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The work of multistep methods on their past values, each in one pass over the memory.</summary>
internal static unsafe class DifferenceLoops
{
    /// <summary>sum = Σ ∇^j y from j = 0, and weighted = scale · Σ weight_j ∇^j y from j = 1.</summary>
    public static void SumDifferences(
        this VectorSpace space,
        ReadOnlySpan<AlignedArray> differences,
        ReadOnlySpan<double> weights,
        double scale,
        AlignedArray sum,
        AlignedArray weighted)
    {
        space.AssertVectors(differences);
        space.AssertVectors(sum, weighted);
        double** rows = stackalloc double*[differences.Length];
        double* scaled = stackalloc double[differences.Length];
        for (int j = 0; j < differences.Length; j++)
        {
            rows[j] = differences[j].Pointer;
            scaled[j] = scale * weights[j];
        }

        space.RunInLanes(new PredictLoop(rows, scaled, differences.Length - 1, sum.Pointer, weighted.Pointer));
    }

    /// <summary>
    /// Replaces the highest difference, and adds each new difference to the one below, down to ∇y. Returns this
    /// process's sum of the squared weighted changes of the highest.
    /// </summary>
    public static double AdvanceDifferences(
        this VectorSpace space, ReadOnlySpan<AlignedArray> differences, AlignedArray highest, AlignedArray weights)
    {
        space.AssertVectors(differences);
        space.AssertSummable(highest, weights);
        double** rows = stackalloc double*[differences.Length];
        for (int j = 0; j < differences.Length; j++)
        {
            rows[j] = differences[j].Pointer;
        }

        return space.RunInLanes(new AdvanceLoop(rows, differences.Length - 2, highest.Pointer, weights.Pointer));
    }

    /// <summary>result = addend + Σ weight_j (values[j] − values[origin]). The addend may be left out.</summary>
    public static void SumChanges(
        this VectorSpace space,
        ReadOnlySpan<AlignedArray> values,
        ReadOnlySpan<double> weights,
        int origin,
        AlignedArray addend,
        AlignedArray result)
    {
        space.AssertVectors(values);
        space.AssertVectors(result, addend.Pointer is null ? result : addend);
        double** rows = stackalloc double*[weights.Length];
        double* factors = stackalloc double[weights.Length];
        int terms = 0;
        for (int j = 0; j < weights.Length; j++)
        {
            rows[terms] = values[j].Pointer;
            factors[terms] = weights[j];
            terms += j != origin && weights[j] != 0 ? 1 : 0;
        }

        space.RunInLanes(new ChangesLoop(rows, factors, terms, values[origin].Pointer, addend.Pointer, result.Pointer));
    }

    private readonly struct PredictLoop(double** rows, double* weights, int order, double* predicted, double* offset)
        : ILaneLoop
    {
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            for (nint i = start; i < end; i += V.Count)
            {
                V sum = default, weighted = default;
                for (int j = order; j > 0; j--)
                {
                    V difference = V.Load(rows[j] + i);
                    sum += difference;
                    weighted += V.All(weights[j]) * difference;
                }

                (sum + V.Load(rows[0] + i)).Store(predicted + i);
                weighted.Store(offset + i);
            }

            return 0;
        }
    }

    private readonly struct AdvanceLoop(double** rows, int order, double* correction, double* weights) : ILaneLoop
    {
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            V squares = default;
            for (nint i = start; i < end; i += V.Count)
            {
                V difference = V.Load(correction + i);
                V above = (difference - V.Load(rows[order + 1] + i)) * V.Load(weights + i);
                squares += above * above;
                difference.Store(rows[order + 1] + i);
                for (int j = order; j > 0; j--)
                {
                    difference += V.Load(rows[j] + i);
                    difference.Store(rows[j] + i);
                }
            }

            return squares.Sum();
        }
    }

    private readonly struct ChangesLoop(
        double** rows, double* factors, int terms, double* origin, double* addend, double* result) : ILaneLoop
    {
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            for (nint i = start; i < end; i += V.Count)
            {
                V sum = default, from = V.Load(origin + i);
                for (int j = 0; j < terms; j++)
                {
                    sum += V.All(factors[j]) * (V.Load(rows[j] + i) - from);
                }

                (addend is null ? sum : sum + V.Load(addend + i)).Store(result + i);
            }

            return 0;
        }
    }
}
