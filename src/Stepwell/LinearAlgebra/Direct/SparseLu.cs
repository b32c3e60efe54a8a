using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Left-looking sparse LU with row scaling and threshold pivoting (Gilbert and Peierls, 1988). A later matrix reuses
/// the pivots and the structure up to the first column whose pivot has gone bad, and chooses anew from there.
/// </summary>
internal sealed unsafe class SparseLu<T> : Factorization<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>
    /// The diagonal is chosen if it is this fraction of its column's largest, since the order assumes it.
    /// </summary>
    private const double ChooseThreshold = 1e-3;

    private readonly SparsityPattern pattern;
    private readonly Transposition byColumns;
    private readonly int[] columnOrder;
    private readonly EliminationStructure structure;
    private readonly double[] rowScales;
    private readonly T[] inversePivots;
    private readonly T[] work;
    private T[] lower = [];
    private T[] upper = [];

    public SparseLu(SparsityPattern pattern, int[] order)
    {
        (this.pattern, columnOrder) = (pattern, order);
        byColumns = new Transposition(pattern);
        structure = new EliminationStructure(pattern.Size);
        rowScales = new double[pattern.Size];
        inversePivots = new T[pattern.Size];
        work = new T[pattern.Size];
    }

    public override int DeterminantSign
    {
        get
        {
            fixed (T* pivots = inversePivots)
            {
                return structure.SignAgainst(columnOrder) * SignOfProduct(pivots, pattern.Size, 1);
            }
        }
    }

    public override bool Factor(T* values)
    {
        for (int row = 0; row < rowScales.Length; row++)
        {
            rowScales[row] = RowScale(pattern, values, row);
        }

        Array.Clear(work);
        for (int step = 0; step < pattern.Size; step++)
        {
            if (step < structure.Steps && TryKeepPivot(step, values))
            {
                continue;
            }

            structure.Truncate(step);
            if (!ChoosePivot(step, values))
            {
                return false;
            }
        }

        return true;
    }

    public override void Solve(T* b)
    {
        int[] pivotRows = structure.PivotRows;
        fixed (T* x = work, l = lower, u = upper)
        fixed (int* lowerRows = structure.LowerRows, upperSteps = structure.UpperSteps)
        fixed (int* lowerStarts = structure.LowerStarts, upperStarts = structure.UpperStarts)
        {
            for (int row = 0; row < pivotRows.Length; row++)
            {
                b[row] *= rowScales[row];
            }

            for (int step = 0; step < pivotRows.Length; step++)
            {
                AddColumn(b, lowerRows, l, lowerStarts + step, x[step] = b[pivotRows[step]]);
            }

            for (int step = pivotRows.Length - 1; step >= 0; step--)
            {
                T solved = b[columnOrder[step]] = x[step] * inversePivots[step];
                AddColumn(x, upperSteps, u, upperStarts + step, -solved);
            }
        }
    }

    public override void Reset() => structure.Truncate(0);

    public override void Persist(Archive archive)
    {
        int steps = structure.Steps;
        int[] pivotRows = [.. structure.PivotRows];
        archive.Sync(ref steps);
        archive.Sync(pivotRows.AsSpan());
        if (archive.IsLoading)
        {
            structure.Truncate(0);
            for (int step = 0; step < steps; step++)
            {
                Explore(step);
                structure.Accept(pivotRows[step]);
            }
        }
    }

    private static void AddColumn(T* x, int* rows, T* entries, int* range, T factor)
    {
        for (nint k = range[0], end = range[1]; k < end; k++)
        {
            T* target = x + rows[k];
            *target = T.MultiplyAdd(entries[k], factor, *target);
        }
    }

    private bool TryKeepPivot(int step, T* values)
    {
        EliminateInColumn(step, values);
        return StoreColumn(step) <= LargestMultiplier;
    }

    private bool ChoosePivot(int step, T* values)
    {
        ReadOnlySpan<int> candidates = Explore(step);
        EliminateInColumn(step, values);
        int best = -1;
        double bestMerit = 0;
        foreach (int row in candidates)
        {
            double merit = work[row].Magnitude * (row == columnOrder[step] ? 1 / ChooseThreshold : 1);
            if (merit > bestMerit)
            {
                (best, bestMerit) = (row, merit);
            }
        }

        if (best < 0)
        {
            return false;
        }

        structure.Accept(best);
        return double.IsFinite(StoreColumn(step));
    }

    private ReadOnlySpan<int> Explore(int step)
    {
        ReadOnlySpan<int> candidates = structure.Explore(byColumns.Pattern.ColumnsOf(columnOrder[step]));
        Array.Resize(ref lower, structure.LowerRows.Length);
        Array.Resize(ref upper, structure.UpperSteps.Length);
        return candidates;
    }

    /// <summary>
    /// Applies the earlier steps to a column: stores its part of U, and leaves the rest in the work vector.
    /// </summary>
    private void EliminateInColumn(int step, T* values)
    {
        int[] starts = byColumns.Pattern.RowStarts, rows = byColumns.Pattern.Columns, sources = byColumns.Sources;
        int[] upperSteps = structure.UpperSteps, pivotRows = structure.PivotRows;
        fixed (T* x = work, l = lower)
        fixed (int* lowerRows = structure.LowerRows, lowerStarts = structure.LowerStarts)
        {
            for (int k = starts[columnOrder[step]], end = starts[columnOrder[step] + 1]; k < end; k++)
            {
                x[rows[k]] = values[sources[k]] * rowScales[rows[k]];
            }

            for (int k = structure.UpperStarts[step], end = structure.UpperStarts[step + 1]; k < end; k++)
            {
                int earlier = upperSteps[k];
                T entry = upper[k] = x[pivotRows[earlier]];
                x[pivotRows[earlier]] = default;
                AddColumn(x, lowerRows, l, lowerStarts + earlier, entry);
            }
        }
    }

    /// <summary>
    /// Moves the work vector into L, negated. Returns the largest multiplier, or infinity for no pivot.
    /// </summary>
    private double StoreColumn(int step)
    {
        ref T pivot = ref work[structure.PivotRows[step]];
        double largest = IsUsablePivot(pivot.Magnitude) ? 0 : double.PositiveInfinity;
        T inverse = inversePivots[step] = pivot.Reciprocal();
        pivot = default;
        int[] rows = structure.LowerRows;
        for (int k = structure.LowerStarts[step], end = structure.LowerStarts[step + 1]; k < end; k++)
        {
            T multiplier = lower[k] = work[rows[k]] * -inverse;
            work[rows[k]] = default;
            largest = multiplier.Magnitude > largest ? multiplier.Magnitude : largest;
        }

        return largest;
    }
}
