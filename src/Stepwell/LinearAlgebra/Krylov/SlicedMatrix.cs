using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>What is done with the rows of a product while they are still in a register.</summary>
internal interface IProductSink
{
    void Take<V>(nint row, V product)
        where V : unmanaged, ILanes<V>;
}

/// <summary>A copy of a sparse matrix that is laid out for fast products.</summary>
/// <param name="layout">Where the entries go.</param>
/// <param name="space">The space of the results.</param>
/// <param name="coupling">Its entries in the columns of other processes, if those are known.</param>
internal sealed unsafe class SlicedMatrix(SlicedLayout layout, VectorSpace space, HaloCoupling? coupling = null)
    : ILinearOperator
{
    private readonly AlignedArray entries = new(layout.Length);

    public SparsityPattern Pattern => layout.Pattern;

    public HaloCoupling? Coupling => coupling;

    /// <summary>The entry at an index of the pattern.</summary>
    public ref double this[int index] => ref entries[layout.Slots[index]];

    /// <summary>Takes the entries in the pattern's order.</summary>
    public void Load(ReadOnlySpan<double> values)
    {
        fixed (double* source = values)
        {
            space.Run(new LoadLoop(layout, source, entries.Pointer));
        }
    }

    public void Apply(AlignedArray x, AlignedArray result)
    {
        Multiply(x, new Assign(result.Pointer));
        coupling?.AddProduct(x, result, 1);
    }

    /// <summary>result = b - A x.</summary>
    public void Residual(AlignedArray b, AlignedArray x, AlignedArray result)
    {
        Multiply(x, new SubtractFrom(b.Pointer, result.Pointer));
        coupling?.AddProduct(x, result, -1);
    }

    /// <summary>y += A x.</summary>
    public void AddProduct(AlignedArray x, AlignedArray y)
    {
        Multiply(x, new AddTo(y.Pointer));
        coupling?.AddProduct(x, y, 1);
    }

    /// <summary>The product with this process's own columns.</summary>
    public void Multiply<TSink>(AlignedArray x, TSink sink)
        where TSink : struct, IProductSink =>
        space.RunInLanes(new ProductLoop<TSink>(layout, entries.Pointer, x.Pointer, sink));

    private readonly struct LoadLoop(SlicedLayout layout, double* values, double* entries) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            int[] starts = layout.Pattern.RowStarts;
            double* target = entries, source = values + starts[start];
            foreach (int slot in layout.Slots.AsSpan(starts[start]..starts[Math.Min(end, layout.Pattern.Size)]))
            {
                target[slot] = *source++;
            }

            return 0;
        }
    }

    private readonly struct ProductLoop<TSink>(SlicedLayout layout, double* entries, double* x, TSink sink)
        : ILaneLoop
        where TSink : struct, IProductSink
    {
        private const int Lanes = SlicedLayout.Lanes;

        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            fixed (SlicedLayout.Slice* slices = layout.Slices)
            fixed (int* indices = layout.Indices)
            {
                return Run<V>(start, end, slices + (start / Lanes), indices, entries, x, sink);
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
        private static double Run<V>(
            nint start, nint end, SlicedLayout.Slice* slice, int* indices, double* entries, double* x, TSink sink)
            where V : unmanaged, ILanes<V>
        {
            for (nint row = start; row < end; row += Lanes, slice++)
            {
                for (int lane = 0; lane < Lanes; lane += V.Count)
                {
                    double* strip = entries + slice->FirstValue + lane;
                    int* index = indices + slice->FirstIndex;
                    V sum = default;
                    for (int* last = index + slice->Diagonals; index < last; index++, strip += Lanes)
                    {
                        sum = V.MultiplyAdd(V.Load(strip), V.Load(x + lane + *index), sum);
                    }

                    for (int left = slice->Gathered; left > 0; left--, index += Lanes, strip += Lanes)
                    {
                        sum = V.MultiplyAdd(V.Load(strip), V.Gather(x, index + lane), sum);
                    }

                    sink.Take(row + lane, sum);
                }
            }

            return 0;
        }
    }

    private readonly struct Assign(double* result) : IProductSink
    {
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V> => product.Store(result + row);
    }

    private readonly struct SubtractFrom(double* b, double* result) : IProductSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V> => (V.Load(b + row) - product).Store(result + row);
    }

    private readonly struct AddTo(double* y) : IProductSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V> => (V.Load(y + row) + product).Store(y + row);
    }
}
