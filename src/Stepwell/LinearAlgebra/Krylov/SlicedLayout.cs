using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A sparse matrix cut into slices of eight rows, and each slice into strips of one entry per row. Where a strip is a
/// piece of a diagonal, as on any regular grid, its product takes one SIMD load; any other strip gathers eight values.
/// </summary>
internal sealed class SlicedLayout
{
    public const int Lanes = AlignedArray.Block;

    /// <param name="pattern">The rows.</param>
    /// <param name="columnCount">The length of the vectors that the matrix multiplies.</param>
    /// <param name="workers">The threads that lay it out. The result does not depend on them.</param>
    public SlicedLayout(SparsityPattern pattern, int columnCount, Workers workers)
    {
        Pattern = pattern;
        Slots = new int[pattern.Count];
        Slices = new Slice[(pattern.Size + Lanes - 1) / Lanes];
        var indices = new ChunkedList<int>[workers.Count];
        workers.RunRanges(Slices.Length, (part, start, end) =>
        {
            var cutter = new SliceCutter(pattern, columnCount, Slots, indices[part] = new());
            for (int slice = start; slice < end; slice++)
            {
                (int diagonals, int gathered) = cutter.Cut(slice * Lanes);
                Slices[slice] = new(0, 0, diagonals, gathered);
            }
        });
        Indices = ChunkedList<int>.Join(indices);
        for (int slice = 0, index = 0; slice < Slices.Length; slice++)
        {
            (_, _, int diagonals, int gathered) = Slices[slice];
            Slices[slice] = new(Length, index, diagonals, gathered);
            int first = pattern.RowStarts[slice * Lanes];
            int end = pattern.RowStarts[Math.Min((slice + 1) * Lanes, pattern.Size)];
            foreach (ref int slot in Slots.AsSpan(first..end))
            {
                slot += Length;
            }

            index += diagonals + (Lanes * gathered);
            Length = checked(Length + (Lanes * (diagonals + gathered)));
        }
    }

    public SparsityPattern Pattern { get; }

    public Slice[] Slices { get; }

    /// <summary>
    /// For each slice, the first column of each diagonal strip, then eight columns for each other strip.
    /// </summary>
    public int[] Indices { get; }

    /// <summary>Where each of the pattern's entries is stored.</summary>
    public int[] Slots { get; }

    public int Length { get; }

    internal readonly record struct Slice(int FirstValue, int FirstIndex, int Diagonals, int Gathered);
}
