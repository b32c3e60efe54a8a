using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A sparse matrix cut into slices of eight rows, and each slice into strips of one entry per row. Where a strip is a
/// piece of a diagonal, as on any regular grid, its product takes one SIMD load; any other strip gathers eight values.
/// </summary>
internal sealed class SlicedLayout
{
    public const int Lanes = AlignedArray.Block;

    /// <summary>A gathered strip takes about as long as this many diagonal ones.</summary>
    private const int GatherCost = 3;

    private readonly List<int> indices = [];

    /// <param name="pattern">The rows.</param>
    /// <param name="columnCount">The length of the vectors that the matrix multiplies.</param>
    public SlicedLayout(SparsityPattern pattern, int columnCount)
    {
        Pattern = pattern;
        Slots = new int[pattern.Count];
        Slices = new Slice[(pattern.Size + Lanes - 1) / Lanes];
        int[] tally = new int[((Math.Max(columnCount, 1) + Lanes - 1) & -Lanes) - Lanes + 1];
        for (int slice = 0; slice < Slices.Length; slice++)
        {
            AddSlice(slice, tally);
        }

        Indices = [.. indices];
        indices = [];
    }

    public SparsityPattern Pattern { get; }

    public Slice[] Slices { get; }

    /// <summary>For each slice, the first column of each diagonal strip, then eight columns for each other strip.</summary>
    public int[] Indices { get; }

    /// <summary>Where each of the pattern's entries is stored.</summary>
    public int[] Slots { get; }

    public int Length { get; private set; }

    /// <param name="slice">The slice.</param>
    /// <param name="tally">Zeros, one for each column at which a diagonal strip can start without leaving the vector.</param>
    private void AddSlice(int slice, Span<int> tally)
    {
        int firstIndex = indices.Count, firstRow = slice * Lanes, rows = Math.Min(Lanes, Pattern.Size - firstRow);
        CountDiagonals(firstRow, rows, tally, 1);
        int least = 1;
        foreach (int candidate in (ReadOnlySpan<int>)[Lanes / 2, Lanes + 1])
        {
            least = Cost(firstRow, rows, tally, candidate) < Cost(firstRow, rows, tally, least) ? candidate : least;
        }

        int diagonals = PlaceOnDiagonals(firstRow, rows, tally, least);
        int gathered = PlaceGathered(firstRow, rows, tally, diagonals);
        CountDiagonals(firstRow, rows, tally, 0);
        Slices[slice] = new(Length, firstIndex, diagonals, gathered);
        Length = checked(Length + (Lanes * (diagonals + gathered)));
    }

    private static int TallyAt(Span<int> tally, int start) => (uint)start < (uint)tally.Length ? tally[start] : 0;

    /// <summary>Counts the entries on each diagonal, or with a step of 0 clears the counts.</summary>
    private void CountDiagonals(int firstRow, int rows, Span<int> tally, int step)
    {
        for (int lane = 0; lane < rows; lane++)
        {
            foreach (int column in Pattern.ColumnsOf(firstRow + lane))
            {
                if ((uint)(column - lane) < (uint)tally.Length)
                {
                    tally[column - lane] = step * (tally[column - lane] + 1);
                }
            }
        }
    }

    /// <summary>The cost of a slice in which the diagonals with at least so many entries get a strip.</summary>
    private float Cost(int firstRow, int rows, Span<int> tally, int least)
    {
        float diagonals = 0;
        int gathered = 0;
        for (int lane = 0; lane < rows; lane++)
        {
            int left = 0;
            foreach (int column in Pattern.ColumnsOf(firstRow + lane))
            {
                int entries = TallyAt(tally, column - lane);
                (diagonals, left) = entries >= least ? (diagonals + (1f / entries), left) : (diagonals, left + 1);
            }

            gathered = Math.Max(gathered, left);
        }

        return diagonals + (GatherCost * gathered);
    }

    // The tally of a diagonal that has been given a strip becomes the complement of the strip's number.
    private int PlaceOnDiagonals(int firstRow, int rows, Span<int> tally, int least)
    {
        int strips = 0;
        for (int lane = 0; lane < rows; lane++)
        {
            for (int k = Pattern.RowStarts[firstRow + lane]; k < Pattern.RowStarts[firstRow + lane + 1]; k++)
            {
                int start = Pattern.Columns[k] - lane;
                if (TallyAt(tally, start) >= least)
                {
                    tally[start] = ~strips++;
                    indices.Add(start);
                }

                Slots[k] = Length + (Lanes * ~TallyAt(tally, start)) + lane;
            }
        }

        return strips;
    }

    private int PlaceGathered(int firstRow, int rows, Span<int> tally, int diagonals)
    {
        int strips = 0, firstIndex = indices.Count;
        for (int lane = 0; lane < rows; lane++)
        {
            int strip = 0;
            for (int k = Pattern.RowStarts[firstRow + lane]; k < Pattern.RowStarts[firstRow + lane + 1]; k++)
            {
                int column = Pattern.Columns[k];
                if (TallyAt(tally, column - lane) < 0)
                {
                    continue;
                }

                if (strip == strips)
                {
                    strips++;
                    indices.AddRange([column, column, column, column, column, column, column, column]);
                }

                indices[firstIndex + (Lanes * strip) + lane] = column;
                Slots[k] = Length + (Lanes * (diagonals + strip++)) + lane;
            }
        }

        return strips;
    }

    internal readonly record struct Slice(int FirstValue, int FirstIndex, int Diagonals, int Gathered);
}
