namespace Stepwell.Problems;

/// <summary>
/// What a singular mass matrix leaves out: the directions N with M N = 0, in which the state is not an initial
/// value, and the combinations L of equations with Lᵀ M = 0, which are algebraic. Both are sparse columns.
/// </summary>
internal sealed record NullSpaces((int Index, double Value)[][] Directions, (int Index, double Value)[][] Constraints)
{
    // A larger square block, such as the mass matrix of finite elements, is taken to be regular.
    private const int LargestExaminedBlock = 2000;
    private const double RankTolerance = 1e-13;

    public int Dimension => Directions.Length;

    public static NullSpaces Of(SparsityPattern pattern, double[] values)
    {
        List<(int, double)[]> directions = [], constraints = [];
        foreach ((int[] rows, int[] columns) in ConnectedBlocks(pattern, values))
        {
            if (rows.Length == columns.Length && rows.Length is 1 or > LargestExaminedBlock)
            {
                continue;
            }

            double Entry(int row, int column) => pattern.IndexOf(row, column) is int k and >= 0 ? values[k] : 0;
            directions.AddRange(Kernel(rows, columns, Entry));
            constraints.AddRange(Kernel(columns, rows, (column, row) => Entry(row, column)));
        }

        // Rounding can make the two ranks differ only for a block that is singular to rounding alone.
        int dimension = Math.Min(directions.Count, constraints.Count);
        return new NullSpaces([.. directions.Take(dimension)], [.. constraints.Take(dimension)]);
    }

    /// <summary>
    /// The rows and columns that nonzero entries tie together. An empty row or column is its own block.
    /// </summary>
    private static IEnumerable<(int[] Rows, int[] Columns)> ConnectedBlocks(SparsityPattern pattern, double[] values)
    {
        int size = pattern.Size;
        int[] parent = [.. Enumerable.Range(0, 2 * size)];
        int Root(int i)
        {
            while (parent[i] != i)
            {
                i = parent[i] = parent[parent[i]];
            }

            return i;
        }

        for (int row = 0; row < size; row++)
        {
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                if (values[k] != 0)
                {
                    parent[Root(size + pattern.Columns[k])] = Root(row);
                }
            }
        }

        return from block in Enumerable.Range(0, 2 * size).GroupBy(Root)
               let rows = block.Where(i => i < size)
               let columns = block.Where(i => i >= size).Select(i => i - size)
               select (rows.ToArray(), columns.ToArray());
    }

    /// <summary>A basis of the solutions of A x = 0, by elimination to row echelon form.</summary>
    private static IEnumerable<(int, double)[]> Kernel(int[] rows, int[] columns, Func<int, int, double> entry)
    {
        List<(int Column, double[] Row)> pivots = [];
        foreach (int row in rows)
        {
            double[] values = Array.ConvertAll(columns, column => entry(row, column));
            double[] magnitudes = Array.ConvertAll(values, Math.Abs);
            foreach ((int column, double[] pivotRow) in pivots)
            {
                Eliminate(values, magnitudes, pivotRow, column);
            }

            if (values.Any(value => value != 0))
            {
                pivots.Add((Enumerable.Range(0, values.Length).MaxBy(j => Math.Abs(values[j])), values));
            }
        }

        foreach (int free in Enumerable.Range(0, columns.Length).Except(pivots.Select(pivot => pivot.Column)))
        {
            var x = new double[columns.Length];
            x[free] = 1;
            foreach ((int column, double[] row) in Enumerable.Reverse(pivots))
            {
                x[column] = -row.Select((value, j) => value * x[j]).Sum() / row[column];
            }

            yield return [.. columns.Zip(x).Where(pair => pair.Second != 0)];
        }
    }

    /// <summary>
    /// An entry counts as zero when it is rounding next to the terms it came from, whatever its units.
    /// </summary>
    private static void Eliminate(double[] values, double[] magnitudes, double[] pivotRow, int column)
    {
        double factor = values[column] / pivotRow[column];
        for (int j = 0; factor != 0 && j < values.Length; j++)
        {
            values[j] -= factor * pivotRow[j];
            magnitudes[j] += Math.Abs(factor * pivotRow[j]);
            if (Math.Abs(values[j]) <= RankTolerance * magnitudes[j])
            {
                values[j] = 0;
            }
        }
    }
}
