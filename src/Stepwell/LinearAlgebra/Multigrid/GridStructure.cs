using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>All that a multigrid level needs to know of its pattern. It can be shared between threads.</summary>
internal sealed class GridStructure
{
    public GridStructure(SlicedLayout matrix, FieldLayout fields)
    {
        (Matrix, Fields) = (matrix, fields);
        IsLocal = new bool[Pattern.Count];
        BlockEntries = Permutation.Filled(checked(Pattern.Size * fields.Fields), -1);
        for (int row = 0, k = 0; row < Pattern.Size; row++)
        {
            foreach (int column in Pattern.ColumnsOf(row))
            {
                if (IsLocal[k] = fields.ShareAPoint(row, column))
                {
                    BlockEntries[(row * fields.Fields) + fields.FieldOf(column)] = k;
                }

                k++;
            }
        }

        Diagonals = fields.Fields == 1
            ? BlockEntries
            : Array.ConvertAll(Permutation.Identity(Pattern.Size), row => Pattern.IndexOf(row, row));
        Blocks = fields.Fields == 1 ? null : new SlicedLayout(BlockPattern(fields), Pattern.Size, Workers.Single);
        Samples = Array.ConvertAll(Permutation.Sample(Pattern.Size), SampleRow);
    }

    public SlicedLayout Matrix { get; }

    public SparsityPattern Pattern => Matrix.Pattern;

    public FieldLayout Fields { get; }

    /// <summary>For each entry, whether it stays on one point.</summary>
    public bool[] IsLocal { get; }

    /// <summary>For each row and field, the entry that joins them on the row's own point, or -1.</summary>
    public int[] BlockEntries { get; }

    /// <summary>A full block for each point, or null if there is one field.</summary>
    public SlicedLayout? Blocks { get; }

    public Sample[] Samples { get; }

    /// <summary>For each row, its diagonal entry, or -1.</summary>
    public int[] Diagonals { get; }

    private static SparsityPattern BlockPattern(FieldLayout fields)
    {
        int[] starts = new int[fields.Size + 1], columns = new int[fields.Size * fields.Fields];
        for (int row = 0, k = 0; row < fields.Size; starts[++row] = k)
        {
            for (int field = 0; field < fields.Fields; field++)
            {
                columns[k++] = fields.IndexOf(fields.PointOf(row), field);
            }
        }

        return new(starts, columns);
    }

    private Sample SampleRow(int row)
    {
        var links = new List<(int, int)>();
        for (int k = Pattern.RowStarts[row]; k < Pattern.RowStarts[row + 1]; k++)
        {
            if (!IsLocal[k])
            {
                links.Add((k, Pattern.IndexOf(Pattern.Columns[k], row)));
            }
        }

        return new(row, Diagonals[row], [.. links]);
    }

    /// <summary>A row with its entries that lead to other points, each with the one that leads back, or -1.</summary>
    internal readonly record struct Sample(int Row, int Diagonal, (int Out, int Back)[] Links);
}
