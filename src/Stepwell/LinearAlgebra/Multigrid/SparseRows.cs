using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>Sums up one row of a matrix. The part is the number of the thread that is asking.</summary>
internal delegate void RowSource(int row, RowAccumulator sums, int part);

/// <summary>A sparse matrix by rows. It need not be square.</summary>
internal sealed record SparseRows(SparsityPattern Pattern, double[] Values)
{
    public ReadOnlySpan<int> ColumnsOf(int row) => Pattern.ColumnsOf(row);

    public Span<double> ValuesOf(int row) => Values.AsSpan(Pattern.RowStarts[row]..Pattern.RowStarts[row + 1]);

    public SparseRows Transpose(int columnCount)
    {
        var transposition = new Transposition(Pattern, columnCount);
        return new(transposition.Pattern, Array.ConvertAll(transposition.Sources, k => Values[k]));
    }

    public static SparseRows Build(int rows, int columnCount, Workers workers, RowSource source)
    {
        int[] starts = new int[rows + 1];
        var parts = new (ChunkedList<int> Columns, ChunkedList<double> Values)[workers.Count];
        workers.RunRanges(rows, (part, start, end) =>
        {
            var sums = new RowAccumulator(columnCount);
            (ChunkedList<int> columns, ChunkedList<double> values) = parts[part] = (new(), new());
            for (int row = start; row < end; row++)
            {
                source(row, sums, part);
                sums.Columns.Sort();
                starts[row + 1] = sums.Columns.Length;
                foreach (int column in sums.Columns)
                {
                    columns.Add(column);
                    values.Add(sums[column]);
                }

                sums.Clear();
            }
        });
        for (int row = 0; row < rows; row++)
        {
            starts[row + 1] += starts[row];
        }

        return new(
            new SparsityPattern(starts, ChunkedList<int>.Join(Array.ConvertAll(parts, part => part.Columns))),
            ChunkedList<double>.Join(Array.ConvertAll(parts, part => part.Values)));
    }
}

/// <summary>Sums the terms of one sparse row, in time proportional to their number.</summary>
internal sealed class RowAccumulator(int columnCount)
{
    private readonly double[] sums = new double[columnCount];
    private readonly bool[] isUsed = new bool[columnCount];
    private readonly int[] used = new int[columnCount + 1];
    private OwnCacheLine count;

    public Span<int> Columns => used.AsSpan(0, count.Value);

    public double this[int column] => sums[column];

    public void Add(int column, double term) => Add(new(in column), new(in term), 1);

    /// <summary>Adds a multiple of a row. It has no branch on what is new, which could not be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<int> columns, ReadOnlySpan<double> terms, double factor)
    {
        (double[] totals, bool[] isKnown, int[] known, int length) = (sums, isUsed, used, count.Value);
        for (int k = 0; k < columns.Length; k++)
        {
            int column = known[length] = columns[k];
            length += isKnown[column] ? 0 : 1;
            isKnown[column] = true;
            totals[column] += factor * terms[k];
        }

        count.Value = length;
    }

    public void Clear()
    {
        foreach (int column in Columns)
        {
            (sums[column], isUsed[column]) = (0, false);
        }

        count.Value = 0;
    }

    /// <summary>Each thread has an accumulator, and their counts would otherwise share a cache line.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct OwnCacheLine
    {
        [FieldOffset(128)]
        public int Value;
    }
}
