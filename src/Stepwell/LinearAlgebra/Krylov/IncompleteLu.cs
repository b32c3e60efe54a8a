using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// ILU(0): LU that drops all fill. Each thread factorises its own diagonal block. The pivots are stored inverted.
/// </summary>
internal sealed unsafe class IncompleteLu(SparsityPattern pattern, VectorSpace space) : ApproximateInverse
{
    private readonly AlignedArray factors = new(pattern.Count);
    private readonly AlignedArray inversePivots = new(pattern.Size);
    private readonly int[] slotOfColumn = Permutation.Filled(pattern.Size, -1);

    // For each row: where its entries inside the block begin, where those of U begin, and where they end.
    private readonly RowRange[] ranges = FindRanges(pattern, space);

    // A sweep is scalar, and each row waits for the one before it.
    public override double Cost => 8;

    public override bool Update(AlignedArray values) => space.Run(new FactorLoop(this, values)) == 0;

    /// <summary>Here the two vectors may be the same.</summary>
    public override void Apply(AlignedArray x, AlignedArray result) =>
        space.Run(new SolveLoop(this, x.Pointer, result.Pointer));

    private static RowRange[] FindRanges(SparsityPattern pattern, VectorSpace space)
    {
        var ranges = new RowRange[pattern.Size];
        for (int part = 0; part < space.Parts; part++)
        {
            int start = space.StartOf(part), end = Math.Min(space.StartOf(part + 1), pattern.Size);
            for (int row = start; row < end; row++)
            {
                ranges[row] = new(Find(row, start), Find(row, row), Find(row, row + 1), Find(row, end));
            }
        }

        return ranges;

        int Find(int row, int column)
        {
            int found = pattern.ColumnsOf(row).BinarySearch(column);
            return pattern.RowStarts[row] + (found < 0 ? ~found : found);
        }
    }

    private bool FactorRows(AlignedArray values, int start, int end)
    {
        int[] columns = pattern.Columns;
        for (int row = start; row < Math.Min(end, pattern.Size); row++)
        {
            RowRange range = ranges[row];
            double scale = 0;
            for (int k = range.Start; k < range.End; k++)
            {
                slotOfColumn[columns[k]] = k;
                scale += Math.Abs(factors[k] = values[k]);
            }

            for (int k = range.Start; k < range.LowerEnd; k++)
            {
                double multiplier = factors[k] *= inversePivots[columns[k]];
                RowRange earlier = ranges[columns[k]];
                for (int j = earlier.UpperStart; j < earlier.End; j++)
                {
                    int slot = slotOfColumn[columns[j]];
                    if (slot >= range.Start && slot < range.End)
                    {
                        factors[slot] -= multiplier * factors[j];
                    }
                }
            }

            // A preconditioner need not be exact, so a missing pivot is replaced by the size of its row.
            double pivot = range.LowerEnd < range.UpperStart ? factors[range.LowerEnd] : 0;
            inversePivots[row] = 1 / (pivot == 0 ? scale : pivot);
            if (!double.IsFinite(inversePivots[row]) || !double.IsFinite(scale))
            {
                return false;
            }
        }

        return true;
    }

    private void SolveRows(double* b, double* x, int start, int end)
    {
        end = Math.Min(end, pattern.Size);
        double* entries = factors.Pointer;
        fixed (int* columns = pattern.Columns)
        {
            for (int row = start; row < end; row++)
            {
                double sum = b[row];
                for (nint k = ranges[row].Start, last = ranges[row].LowerEnd; k < last; k++)
                {
                    sum -= entries[k] * x[columns[k]];
                }

                x[row] = sum;
            }

            for (int row = end - 1; row >= start; row--)
            {
                double sum = x[row];
                for (nint k = ranges[row].End - 1, first = ranges[row].UpperStart; k >= first; k--)
                {
                    sum -= entries[k] * x[columns[k]];
                }

                x[row] = sum * inversePivots[row];
            }
        }
    }

    private readonly record struct RowRange(int Start, int LowerEnd, int UpperStart, int End);

    private readonly struct FactorLoop(IncompleteLu lu, AlignedArray values) : IVectorLoop
    {
        public double Run(int start, int end) => lu.FactorRows(values, start, end) ? 0 : 1;
    }

    private readonly struct SolveLoop(IncompleteLu lu, double* b, double* x) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            lu.SolveRows(b, x, start, end);
            return 0;
        }
    }
}
