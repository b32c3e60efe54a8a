namespace Stepwell.LinearAlgebra;

/// <summary>
/// LU of a band matrix, stored by columns with room for the fill that row interchanges bring.
/// L is stored negated and the diagonal of U inverted.
/// </summary>
internal sealed unsafe class BandLu<T> : Factorization<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>The diagonal stays the pivot while it is this fraction of the largest: that keeps U narrow.</summary>
    private const double PivotThreshold = 0.1;

    /// <summary>Up to this many diagonals on a side, columns are too short for SIMD.</summary>
    private const int NarrowWidth = 12;

    private readonly BandLayout layout;
    private readonly int size;
    private readonly ScalarArray<T> factors;
    private readonly ScalarArray<T> permuted;
    private readonly int[] swaps;
    private int upperWithFill;
    private bool hasSwaps;

    public BandLu(BandLayout layout)
    {
        (this.layout, size) = (layout, layout.Size);
        factors = new(checked(size * layout.Height));
        permuted = new(layout.Order is null ? 0 : size);
        swaps = new int[size];
    }

    public override int DeterminantSign => SignOfSwaps(swaps) * SignOfProduct(Diagonal(0), size, layout.Height);

    public override bool Factor(T* values)
    {
        factors.Span.Clear();
        int[] slots = layout.Slots;
        for (int k = 0; k < slots.Length; k++)
        {
            factors[slots[k]] = values[k];
        }

        (upperWithFill, hasSwaps) = (layout.Upper, false);
        for (int k = 0, lastColumn = 0; k < size; k++)
        {
            int below = Math.Min(layout.Lower, size - 1 - k);
            int offset = ChoosePivot(Diagonal(k), below);
            if (!IsUsablePivot(Diagonal(k)[offset].Magnitude))
            {
                return false;
            }

            swaps[k] = k + offset;
            hasSwaps |= offset > 0;
            lastColumn = Math.Max(lastColumn, Math.Min(k + offset + layout.Upper, size - 1));
            upperWithFill = Math.Max(upperWithFill, lastColumn - k);
            Eliminate(Diagonal(k), offset, below, lastColumn - k);
        }

        return true;
    }

    public override void Solve(T* b)
    {
        if (layout.Order is not { } order)
        {
            Substitute(b);
            return;
        }

        for (int i = 0; i < order.Length; i++)
        {
            permuted[i] = b[order[i]];
        }

        Substitute(permuted.Pointer);
        for (int i = 0; i < order.Length; i++)
        {
            b[order[i]] = permuted[i];
        }
    }

    private static int ChoosePivot(T* column, int below)
    {
        int best = 0;
        double toBeat = column[0].Magnitude * (1 / PivotThreshold);
        for (int i = 1; i <= below; i++)
        {
            if (column[i].Magnitude > toBeat)
            {
                (best, toBeat) = (i, column[i].Magnitude);
            }
        }

        return best;
    }

    private T* Diagonal(int k) => factors.Pointer + ((nint)k * layout.Height) + layout.Lower + layout.Upper;

    private void Eliminate(T* column, int pivotOffset, int below, int right)
    {
        T inverse = column[pivotOffset].Reciprocal();
        (column[pivotOffset], column[0]) = (column[0], inverse);
        for (int i = 1; i <= below; i++)
        {
            column[i] *= -inverse;
        }

        nint alongRow = layout.Height - 1;
        for (T* target = column + alongRow; right-- > 0; target += alongRow)
        {
            T factor = target[pivotOffset];
            (target[pivotOffset], target[0]) = (target[0], factor);
            Columns<T>.Add(target + 1, below, column + 1, factor);
        }
    }

    private void Substitute(T* x)
    {
        if (hasSwaps || Math.Min(layout.Lower, layout.Upper) is 0 or > NarrowWidth)
        {
            SubstituteByColumns(x);
        }
        else
        {
            SubstituteByRows(x);
        }
    }

    // Each unknown waits for the one before it, so that one stays in a register and is added last.
    private void SubstituteByRows(T* x)
    {
        nint n = size, lower = layout.Lower, upper = layout.Upper, height = layout.Height, alongRow = height - 1;
        T* diagonal = Diagonal(0);
        T latest = x[0];
        for (nint k = 1; k < n; k++)
        {
            diagonal += height;
            T sum = x[k];
            for (nint j = Math.Min(lower, k); j > 1; j--)
            {
                sum = T.MultiplyAdd(diagonal[-j * alongRow], x[k - j], sum);
            }

            x[k] = latest = T.MultiplyAdd(diagonal[-alongRow], latest, sum);
        }

        x[n - 1] = latest *= *diagonal;
        for (nint k = n - 2; k >= 0; k--)
        {
            diagonal -= height;
            T sum = x[k];
            for (nint j = Math.Min(upper, n - 1 - k); j > 1; j--)
            {
                sum = T.MultiplyAdd(-diagonal[j * alongRow], x[k + j], sum);
            }

            x[k] = latest = T.MultiplyAdd(-diagonal[alongRow] * *diagonal, latest, sum * *diagonal);
        }
    }

    private void SubstituteByColumns(T* x)
    {
        for (int k = 0; k < size; k++)
        {
            T solved = x[swaps[k]];
            (x[swaps[k]], x[k]) = (x[k], solved);
            Columns<T>.Add(x + k + 1, Math.Min(layout.Lower, size - 1 - k), Diagonal(k) + 1, solved);
        }

        for (int k = size - 1; k >= 0; k--)
        {
            int above = Math.Min(upperWithFill, k);
            x[k] *= *Diagonal(k);
            Columns<T>.Add(x + k - above, above, Diagonal(k) - above, -x[k]);
        }
    }
}
