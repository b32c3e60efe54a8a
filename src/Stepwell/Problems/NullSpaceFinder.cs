using System.Runtime.InteropServices;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>Finds the <see cref="NullSpaces"/> of matrices with one pattern, in memory that it uses again.</summary>
internal sealed class NullSpaceFinder
{
    // A larger square block, such as the mass matrix of finite elements, is taken to be regular.
    private const int LargestExaminedBlock = 2000;
    private const double RankTolerance = 1e-13;

    private readonly SparsityPattern pattern;
    private readonly double[] values;
    private readonly ConnectedBlocks blocks;
    private readonly Basis directions = new(), constraints = new();

    // For one block: the column of each pivot, and the rows of the echelon form followed by a row of scratch.
    private readonly int[] pivots;
    private double[] echelon = [];

    /// <param name="pattern">The pattern.</param>
    /// <param name="values">Where each <see cref="Find"/> reads the entries.</param>
    /// <param name="varies">Whether to make room now for the blocks that entries which are zero may yet join.</param>
    public NullSpaceFinder(SparsityPattern pattern, double[] values, bool varies)
    {
        (this.pattern, this.values) = (pattern, values);
        blocks = new ConnectedBlocks(pattern);
        pivots = new int[pattern.Size];
        if (varies)
        {
            blocks.Begin([.. values.Select(_ => 1.0)]);
            while (NextExaminedBlock())
            {
                Reserve(blocks.Rows.Length, blocks.Columns.Length);
                Reserve(blocks.Columns.Length, blocks.Rows.Length);
            }
        }
    }

    /// <summary>The null spaces of the present values; the earlier object, overwritten, if its indices fit.</summary>
    public NullSpaces Find(NullSpaces? earlier)
    {
        directions.Clear();
        constraints.Clear();
        blocks.Begin(values);
        while (NextExaminedBlock())
        {
            AddKernel(blocks.Rows, blocks.Columns, isTransposed: false, directions);
            AddKernel(blocks.Columns, blocks.Rows, isTransposed: true, constraints);
        }

        // Rounding can make the two ranks differ only for a block that is singular to rounding alone.
        int dimension = Math.Min(directions.Count, constraints.Count);
        if (earlier?.Dimension != dimension
            || !directions.HasIndicesOf(earlier.Directions)
            || !constraints.HasIndicesOf(earlier.Constraints))
        {
            return new NullSpaces(directions.ToArrays(dimension), constraints.ToArrays(dimension));
        }

        directions.CopyTo(earlier.Directions);
        constraints.CopyTo(earlier.Constraints);
        return earlier;
    }

    /// <summary>
    /// An entry counts as zero when it is rounding next to the terms it came from, whatever its units.
    /// </summary>
    private static void Eliminate(Span<double> row, Span<double> magnitudes, Span<double> pivotRow, int column)
    {
        double factor = row[column] / pivotRow[column];
        for (int j = 0; factor != 0 && j < row.Length; j++)
        {
            row[j] -= factor * pivotRow[j];
            magnitudes[j] += Math.Abs(factor * pivotRow[j]);
            if (Math.Abs(row[j]) <= RankTolerance * magnitudes[j])
            {
                row[j] = 0;
            }
        }
    }

    /// <summary>The place of the first of the largest entries, or −1 if all are zero.</summary>
    private static int Largest(ReadOnlySpan<double> row)
    {
        (int place, double largest) = (-1, 0);
        for (int j = 0; j < row.Length; j++)
        {
            if (Math.Abs(row[j]) > largest)
            {
                (place, largest) = (j, Math.Abs(row[j]));
            }
        }

        return place;
    }

    private bool NextExaminedBlock()
    {
        while (blocks.MoveNext())
        {
            if (blocks.Rows.Length != blocks.Columns.Length || blocks.Rows.Length is > 1 and <= LargestExaminedBlock)
            {
                return true;
            }
        }

        return false;
    }

    private void Reserve(int rows, int columns)
    {
        int length = checked((Math.Min(rows, columns) + 1) * columns);
        echelon = echelon.Length < length ? new double[length] : echelon;
    }

    private Span<double> Row(int number, int width) => echelon.AsSpan(number * width, width);

    /// <summary>Adds a basis of the solutions of A x = 0, one for each column that has no pivot.</summary>
    private void AddKernel(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, bool isTransposed, Basis basis)
    {
        int width = columns.Length, rank = Reduce(rows, columns, isTransposed);
        Span<double> x = Row(rank, width);
        for (int free = 0; free < width; free++)
        {
            if (pivots.AsSpan(0, rank).Contains(free))
            {
                continue;
            }

            x.Clear();
            x[free] = 1;
            for (int k = rank - 1; k >= 0; k--)
            {
                Span<double> row = Row(k, width);
                double sum = 0;
                for (int j = 0; j < width; j++)
                {
                    sum += row[j] * x[j];
                }

                x[pivots[k]] = -sum / row[pivots[k]];
            }

            basis.Add(columns, x);
        }
    }

    /// <summary>Brings a block to row echelon form, and returns its rank.</summary>
    private int Reduce(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, bool isTransposed)
    {
        Reserve(rows.Length, columns.Length);
        int width = columns.Length, rank = 0;
        for (int i = 0; i < rows.Length && rank < width; i++)
        {
            Span<double> row = Row(rank, width), magnitudes = Row(rank + 1, width);
            for (int j = 0; j < width; j++)
            {
                int entry = isTransposed ? pattern.IndexOf(columns[j], rows[i]) : pattern.IndexOf(rows[i], columns[j]);
                row[j] = entry < 0 ? 0 : values[entry];
                magnitudes[j] = Math.Abs(row[j]);
            }

            for (int k = 0; k < rank; k++)
            {
                Eliminate(row, magnitudes, Row(k, width), pivots[k]);
            }

            if (Largest(row) is int pivot and >= 0)
            {
                pivots[rank++] = pivot;
            }
        }

        return rank;
    }

    /// <summary>Sparse columns, one after the other.</summary>
    private sealed class Basis
    {
        private readonly List<(int Index, double Value)> entries = [];
        private readonly List<int> starts = [0];

        public int Count => starts.Count - 1;

        private Span<(int Index, double Value)> this[int column] =>
            CollectionsMarshal.AsSpan(entries)[starts[column]..starts[column + 1]];

        public void Clear()
        {
            entries.Clear();
            starts.RemoveRange(1, Count);
        }

        public void Add(ReadOnlySpan<int> indices, ReadOnlySpan<double> column)
        {
            for (int j = 0; j < column.Length; j++)
            {
                if (column[j] != 0)
                {
                    entries.Add((indices[j], column[j]));
                }
            }

            starts.Add(entries.Count);
        }

        public (int, double)[][] ToArrays(int count) => [.. Enumerable.Range(0, count).Select(k => this[k].ToArray())];

        public bool HasIndicesOf((int Index, double Value)[][] columns)
        {
            bool isSame = true;
            for (int k = 0; isSame && k < columns.Length; k++)
            {
                isSame = this[k].Length == columns[k].Length;
                for (int j = 0; isSame && j < columns[k].Length; j++)
                {
                    isSame = this[k][j].Index == columns[k][j].Index;
                }
            }

            return isSame;
        }

        public void CopyTo((int Index, double Value)[][] columns)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                this[k].CopyTo(columns[k]);
            }
        }
    }
}
