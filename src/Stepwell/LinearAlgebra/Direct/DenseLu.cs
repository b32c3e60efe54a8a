using System.Runtime.CompilerServices;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// P A = L U with partial pivoting, by panels of four columns. The matrix is stored by columns and padded with zeros
/// to whole panels. L is stored negated and the diagonal of U inverted, so that solving needs no division.
/// </summary>
internal sealed unsafe class DenseLu<T> : Factorization<T>
    where T : unmanaged, IScalar<T>
{
    private const int Panel = 4;

    // Inlined into a caller, these would use up its budget, and leave the SIMD operations themselves as calls.
    private const MethodImplOptions Kernel = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    private readonly SparsityPattern pattern;
    private readonly int size;
    private readonly int stride;
    private readonly ScalarArray<T> factors;
    private readonly int[] swaps;
    private bool hasSwaps;

    public DenseLu(SparsityPattern pattern)
    {
        (this.pattern, size) = (pattern, pattern.Size);
        stride = (size + Panel - 1) & -Panel;
        factors = new(checked(stride * stride));
        swaps = new int[size];
    }

    public override int DeterminantSign => SignOfSwaps(swaps) * SignOfProduct(factors.Pointer, size, stride + 1);

    public override bool Factor(T* values)
    {
        Load(values);
        hasSwaps = false;
        for (int first = 0; first < size; first += Panel)
        {
            if (!FactorPanel(first))
            {
                return false;
            }

            UpdateRightOfPanel(first);
        }

        return true;
    }

    [MethodImpl(Kernel)]
    public override void Solve(T* b)
    {
        if (hasSwaps)
        {
            int[] partners = swaps;
            for (int k = 0; k < partners.Length; k++)
            {
                (b[k], b[partners[k]]) = (b[partners[k]], b[k]);
            }
        }

        nint n = stride;
        T* a = factors.Pointer;
        for (nint k = 0; k < n; k += Panel)
        {
            Panels<T>.Forward(b + k, n - k, a + (k * n) + k, n);
        }

        for (nint k = n - Panel; k >= 0; k -= Panel)
        {
            Panels<T>.Backward(b, k, a + (k * n), n);
        }

        // A right side that is not finite would leave NaN in the padding.
        for (nint k = size; k < n; k++)
        {
            b[k] = default;
        }
    }

    [MethodImpl(Kernel)]
    private void Load(T* values)
    {
        factors.Span.Clear();
        int[] starts = pattern.RowStarts, columns = pattern.Columns;
        for (int row = 0, k = 0; row < size; row++)
        {
            T* target = factors.Pointer + row;
            for (int end = starts[row + 1]; k < end; k++)
            {
                target[columns[k] * stride] = values[k];
            }
        }
    }

    [MethodImpl(Kernel)]
    private bool FactorPanel(int first)
    {
        int end = Math.Min(first + Panel, size);
        nint n = size;
        for (int k = first; k < end; k++)
        {
            T* column = factors.Pointer + (k * stride);
            if (!BringUpPivot(column, k))
            {
                return false;
            }

            T inverse = column[k] = column[k].Reciprocal();
            for (nint i = k + 1; i < n; i++)
            {
                column[i] *= -inverse;
            }

            for (T* target = column + stride, last = column + ((end - k) * stride); target < last; target += stride)
            {
                Columns<T>.Add(target + k + 1, n - k - 1, column + k + 1, target[k]);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool BringUpPivot(T* column, int k)
    {
        int best = k;
        double largest = column[k].Magnitude;
        for (int i = k + 1; i < size; i++)
        {
            if (column[i].Magnitude > largest)
            {
                (best, largest) = (i, column[i].Magnitude);
            }
        }

        swaps[k] = best;
        if (best != k)
        {
            hasSwaps = true;
            for (T* other = factors.Pointer, end = other + (size * stride); other < end; other += stride)
            {
                (other[k], other[best]) = (other[best], other[k]);
            }
        }

        return IsUsablePivot(largest);
    }

    [MethodImpl(Kernel)]
    private void UpdateRightOfPanel(int first)
    {
        nint n = stride;
        T* panel = factors.Pointer + (first * n) + first;
        for (T* target = panel + (Panel * n), end = panel + ((size - first) * n); target < end; target += n)
        {
            Panels<T>.Forward(target, n - first, panel, n);
        }
    }
}
