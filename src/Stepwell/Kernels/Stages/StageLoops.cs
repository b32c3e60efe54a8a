using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// Each pass takes as many lanes at a time as a register holds, and keeps that slice of its matrix in registers.
/// </summary>
internal sealed unsafe class StageLoops<T> : StageArithmetic
    where T : unmanaged, ILanes<T>
{
    private const int Width = LaneLayout.Width;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    protected override void Extrapolate(
        StageTables from, double* oldZ, StageTables to, double ratio, double* start, double* z, double* y, int size)
    {
        double* matrix = stackalloc double[Width * Width];
        int stages = from.Stages;
        for (int lane = 0; lane <= to.Stages; lane += T.Count)
        {
            // Column j is ℓ_j(1 + ratio·c) − ℓ_j(1), exactly 0 where c = 0, since θ − 1 is formed as ratio·c.
            T beyond = T.All(ratio) * T.Load(to.Nodes.Pointer + lane), theta = T.All(1) + beyond;
            T before = theta, after = beyond;
            for (int j = 0; j < stages - 1; j++)
            {
                Store(matrix + (Width * j) + lane, before * T.All(from.Barycentric.Pointer[j]));
                before *= theta - T.All(from.Nodes.Pointer[j]);
            }

            T last = T.All(0);
            for (int j = stages - 2; j >= 0; j--)
            {
                T column = T.Load(matrix + (Width * j) + lane) * after;
                Store(matrix + (Width * j) + lane, column);
                last -= column * T.All(from.Nodes.Pointer[j]);
                after *= theta - T.All(from.Nodes.Pointer[j]);
            }

            // The last column follows from u(θ) = θ being continued exactly.
            Store(matrix + (Width * (stages - 1)) + lane, last + beyond);
            var columns = new Columns(matrix + lane, stages);
            for (int i = 0; i < size; i++)
            {
                T guess = columns.Times(oldZ + (Width * i), stages);
                Store(z + (Width * i) + lane, guess);
                Store(y + (Width * i) + lane, T.All(start[i]) + guess);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Residual(
        StageTables scheme, double* f, double* massZ, double inverseStep, double* modes, int size)
    {
        int stages = scheme.Stages;
        T scale = T.All(-inverseStep);
        for (int lane = 0; lane < Width; lane += T.Count)
        {
            if (lane % (Width / 2) >= scheme.Shifts)
            {
                continue;
            }

            var values = new Columns(scheme.ToModes.Pointer + lane, stages);
            var slopes = new Columns(scheme.SlopeToModes.Pointer + lane, stages);
            for (nint i = 0; i < Width * size; i += Width)
            {
                T residual = T.MultiplyAdd(slopes.Times(massZ + i, stages), scale, values.Times(f + i, stages));
                Store(modes + i + lane, residual);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Update(
        StageTables scheme, double* modes, double* weights, double* start, double* z, double* y, int size)
    {
        int stages = scheme.Stages;
        T squares = T.All(0);
        for (int lane = 0; lane < stages; lane += T.Count)
        {
            var columns = new Columns(scheme.ToStages.Pointer + lane, stages);
            for (nint i = 0; i < size; i++)
            {
                T increment = columns.TimesModes(modes + (Width * i), stages);
                T stage = T.Load(z + (Width * i) + lane) + increment;
                Store(z + (Width * i) + lane, stage);
                Store(y + (Width * i) + lane, T.All(start[i]) + stage);
                increment *= T.All(weights[i]);
                squares = T.MultiplyAdd(increment, increment, squares);
            }
        }

        return squares.Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Multiply(SparsityPattern pattern, double[] values, double* z, double* result, int stages)
    {
        int[] starts = pattern.RowStarts, columns = pattern.Columns;
        for (int lane = 0; lane < stages; lane += T.Count)
        {
            for (int row = 0, k = 0; row < starts.Length - 1; row++)
            {
                T sum = T.All(0);
                for (; k < starts[row + 1]; k++)
                {
                    // Not fused, so that C·a − C·b is exactly 0 where a = b.
                    sum += T.All(values[k]) * T.Load(z + (Width * columns[k]) + lane);
                }

                Store(result + (Width * row) + lane, sum);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Line(double constant, double factor, double* lanes, double* result)
    {
        for (int lane = 0; lane < Width; lane += T.Count)
        {
            Store(result + lane, T.All(constant) + (T.All(factor) * T.Load(lanes + lane)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* target, T value) => value.Store(target);

    /// <summary>A slice of the rows of a matrix with 3, 5 or 7 columns.</summary>
    private readonly struct Columns
    {
        private readonly T c0, c1, c2, c3, c4, c5, c6;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Columns(double* first, int count)
        {
            (c0, c1, c2) = (T.Load(first), T.Load(first + Width), T.Load(first + (2 * Width)));
            if (count > 3)
            {
                (c3, c4) = (T.Load(first + (3 * Width)), T.Load(first + (4 * Width)));
            }

            if (count > 5)
            {
                (c5, c6) = (T.Load(first + (5 * Width)), T.Load(first + (6 * Width)));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Times(double* x, int count) => Times(x, x + 1, x + 2, 2, count);

        /// <summary>The same for a vector laid out by <see cref="StageTables.LaneOfMode"/>.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T TimesModes(double* x, int count) => Times(x, x + 1, x + 5, 1, count);

        // Two sums, so that each chain of dependent operations is half as long.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T Times(double* first, double* odd, double* even, int stride, int count)
        {
            T a = T.MultiplyAdd(c2, even, c0 * T.All(first[0])), b = c1 * T.All(odd[0]);
            if (count > 3)
            {
                b = T.MultiplyAdd(c3, odd + stride, b);
                a = T.MultiplyAdd(c4, even + stride, a);
                if (count > 5)
                {
                    b = T.MultiplyAdd(c5, odd + (2 * stride), b);
                    b = T.MultiplyAdd(c6, even + (2 * stride), b);
                }
            }

            return a + b;
        }
    }
}
