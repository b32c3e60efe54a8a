namespace Stepwell.LinearAlgebra;

/// <summary>A sparse matrix by rows. It need not be square.</summary>
internal sealed record SparseRows(SparsityPattern Pattern, double[] Values)
{
    public int Count => Pattern.Size;

    public ReadOnlySpan<int> ColumnsOf(int row) => Pattern.ColumnsOf(row);

    public Span<double> ValuesOf(int row) => Values.AsSpan(Pattern.RowStarts[row]..Pattern.RowStarts[row + 1]);

    public SparseRows Transpose(int columnCount)
    {
        var transposition = new Transposition(Pattern, columnCount);
        return new(transposition.Pattern, Array.ConvertAll(transposition.Sources, k => Values[k]));
    }

    /// <summary>Collects the rows that a callback sums up, one by one.</summary>
    public static SparseRows Build(int rows, int columnCount, Action<int, RowAccumulator> fill)
    {
        var sums = new RowAccumulator(columnCount);
        int[] starts = new int[rows + 1];
        var columns = new List<int>(rows);
        var values = new List<double>(rows);
        for (int row = 0; row < rows; starts[++row] = columns.Count)
        {
            fill(row, sums);
            sums.Columns.Sort();
            foreach (int column in sums.Columns)
            {
                columns.Add(column);
                values.Add(sums[column]);
            }

            sums.Clear();
        }

        return new(new SparsityPattern(starts, [.. columns]), [.. values]);
    }
}

/// <summary>Sums the terms of one sparse row, in time proportional to their number.</summary>
internal sealed class RowAccumulator(int columnCount)
{
    private readonly double[] sums = new double[columnCount];
    private readonly bool[] isUsed = new bool[columnCount];
    private readonly int[] used = new int[columnCount + 1];
    private int count;

    public Span<int> Columns => used.AsSpan(0, count);

    public double this[int column] => sums[column];

    // Without a branch, which could not be predicted.
    public void Add(int column, double term)
    {
        used[count] = column;
        count += isUsed[column] ? 0 : 1;
        isUsed[column] = true;
        sums[column] += term;
    }

    public void Clear()
    {
        foreach (int column in Columns)
        {
            (sums[column], isUsed[column]) = (0, false);
        }

        count = 0;
    }
}
