namespace Stepwell.LinearAlgebra;

/// <summary>
/// Gives each column the row of its pivot: where M is nonzero if possible, and there on the diagonal.
/// </summary>
internal sealed class PivotMatching
{
    private readonly SparsityPattern pattern;
    private readonly bool[] hasMass;
    private readonly int[] rowOf;
    private readonly int[] columnOf;
    private readonly int[] reachedFrom;
    private readonly int[] lastSearch;
    private readonly Queue<int> frontier = [];
    private int search;

    private PivotMatching(SparsityPattern pattern, bool[] hasMass)
    {
        (this.pattern, this.hasMass) = (pattern, hasMass);
        rowOf = new int[pattern.Size];
        Array.Fill(rowOf, -1);
        columnOf = [.. rowOf];
        reachedFrom = new int[pattern.Size];
        lastSearch = new int[pattern.Size];
    }

    /// <summary>The row for each column, or null if the matrix is singular whatever its values.</summary>
    public static int[]? RowsOfColumns(SparsityPattern pattern, bool[] hasMass) =>
        new PivotMatching(pattern, hasMass).Match();

    private int[]? Match()
    {
        MatchAll(entry => hasMass[entry]);

        // At index 1 the algebraic equations can be matched among themselves, without moving a pivot off M.
        bool[] isDifferential = Array.ConvertAll(rowOf, row => row >= 0);
        MatchAll(entry => !isDifferential[pattern.Columns[entry]]);
        MatchAll(_ => true);
        return Array.IndexOf(rowOf, -1) < 0 ? rowOf : null;
    }

    private void MatchAll(Func<int, bool> isAllowed)
    {
        for (int i = 0; i < pattern.Size; i++)
        {
            if (rowOf[i] < 0 && columnOf[i] < 0 && pattern.IndexOf(i, i) is >= 0 and int entry && isAllowed(entry))
            {
                rowOf[i] = columnOf[i] = i;
            }
        }

        for (int row = 0; row < pattern.Size; row++)
        {
            for (int column = columnOf[row] < 0 ? FindFreeColumn(row, isAllowed) : -1; column >= 0;)
            {
                int taker = rowOf[column] = reachedFrom[column];
                (column, columnOf[taker]) = (columnOf[taker], column);
            }
        }
    }

    /// <summary>The end of a shortest path that alternates between unmatched and matched entries, or -1.</summary>
    private int FindFreeColumn(int start, Func<int, bool> isAllowed)
    {
        search++;
        frontier.Clear();
        frontier.Enqueue(start);
        while (frontier.TryDequeue(out int row))
        {
            for (int entry = pattern.RowStarts[row]; entry < pattern.RowStarts[row + 1]; entry++)
            {
                int column = pattern.Columns[entry];
                if (lastSearch[column] != search && isAllowed(entry))
                {
                    (lastSearch[column], reachedFrom[column]) = (search, row);
                    if (rowOf[column] < 0)
                    {
                        return column;
                    }

                    frontier.Enqueue(rowOf[column]);
                }
            }
        }

        return -1;
    }
}
