namespace Stepwell.LinearAlgebra;

/// <summary>Groups of columns that share no row: one difference quotient gives a whole group's derivatives.</summary>
internal static class ColumnColouring
{
    /// <summary>Gives each column in turn the first colour that is free (Curtis, Powell and Reid, 1974).</summary>
    public static int[][] Of(SparsityPattern pattern, int? columnCount = null)
    {
        SparsityPattern transposed = new Transposition(pattern, columnCount).Pattern;
        int[] colours = new int[transposed.Size], takenFor = Permutation.Filled(transposed.Size, -1);
        int count = 0;
        for (int column = 0; column < transposed.Size; column++)
        {
            int taken = 0;
            foreach (int row in transposed.ColumnsOf(column))
            {
                ReadOnlySpan<int> others = pattern.ColumnsOf(row);
                for (int k = 0; others[k] < column && taken < count; k++)
                {
                    taken += takenFor[colours[others[k]]] == column ? 0 : 1;
                    takenFor[colours[others[k]]] = column;
                }
            }

            colours[column] = takenFor.AsSpan().IndexOfAnyExcept(column);
            count = Math.Max(count, colours[column] + 1);
        }

        (int[] starts, int[] members) = Permutation.GroupBy(colours, count);
        int[][] groups = new int[count][];
        for (int colour = 0; colour < count; colour++)
        {
            groups[colour] = members[starts[colour]..starts[colour + 1]];
        }

        return groups;
    }
}
