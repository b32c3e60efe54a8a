using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The signs of the determinants of a sparse matrix's irreducible blocks. Two blocks that change sign at once would
/// leave that of the whole as it is. If a block is too large to be eliminated densely, the whole counts as one more.
/// </summary>
internal sealed class BlockDeterminants
{
    private const int LargestDenseBlock = 24;

    private readonly FullAccuracySolver whole;
    private readonly (int[] Positions, int Size, int FirstColumn)[] blocks;
    private readonly double[] dense;
    private readonly bool hasLargeBlock;

    /// <param name="pattern">The pattern of the matrix.</param>
    /// <param name="whole">A solver for that pattern.</param>
    public BlockDeterminants(SparsityPattern pattern, FullAccuracySolver whole)
    {
        this.whole = whole;

        // With each equation beside an unknown that it determines, the blocks are those of a square pattern.
        int[] rowOf = PivotMatching.RowsOfColumns(pattern, new bool[pattern.Count])
            ?? Permutation.Identity(pattern.Size);
        int[] columnOf = Permutation.Inverse(rowOf);
        int[] blockOf = IrreducibleBlocks.Of(new SparsityPattern(
            pattern.Size,
            from row in Enumerable.Range(0, pattern.Size)
            from column in pattern.ColumnsOf(row).ToArray()
            select (row, rowOf[column])));
        int[][] all =
            [.. Enumerable.Range(0, pattern.Size).GroupBy(row => blockOf[row]).Select(rows => rows.ToArray())];
        hasLargeBlock = Array.Exists(all, rows => rows.Length > LargestDenseBlock);
        blocks = [.. all.Where(rows => rows.Length <= LargestDenseBlock)
            .Select(rows => (PositionsOf(rows), rows.Length, columnOf[rows[0]]))];
        dense = new double[LargestDenseBlock * LargestDenseBlock];

        int[] PositionsOf(int[] rows) =>
            [.. from row in rows from other in rows select pattern.IndexOf(row, columnOf[other])];
    }

    public int Count => blocks.Length + (hasLargeBlock ? 1 : 0);

    /// <summary>Whether finding the signs costs about as much as forming the entries.</summary>
    public bool AreCheap => !hasLargeBlock;

    /// <summary>
    /// Where the entries are whose product is the determinant, if each block is a single one; or null.
    /// </summary>
    public int[]? LoneEntries => !hasLargeBlock && Array.TrueForAll(blocks, block => block.Positions is [>= 0])
        ? Array.ConvertAll(blocks, block => block.Positions[0])
        : null;

    public int FirstColumn(int block) => block < blocks.Length ? blocks[block].FirstColumn : 0;

    /// <summary>Gives 0 for a block that is singular, or whose sign is not known.</summary>
    public void FindSigns(AlignedArray values, Span<int> signs)
    {
        for (int block = 0; block < blocks.Length; block++)
        {
            (int[] positions, int size, _) = blocks[block];
            for (int k = 0; k < positions.Length; k++)
            {
                dense[k] = positions[k] < 0 ? 0 : values[positions[k]];
            }

            signs[block] = size == 1 ? (dense[0] > 0 ? 1 : 0) - (dense[0] < 0 ? 1 : 0) : SignOfDense(size);
        }

        if (hasLargeBlock)
        {
            signs[^1] = whole.Factor(values) ? whole.DeterminantSign : 0;
        }
    }

    /// <summary>Gaussian elimination with row pivoting.</summary>
    private int SignOfDense(int size)
    {
        int sign = 1;
        for (int k = 0; k < size; k++)
        {
            int best = k;
            for (int row = k + 1; row < size; row++)
            {
                best = Math.Abs(dense[(row * size) + k]) > Math.Abs(dense[(best * size) + k]) ? row : best;
            }

            double pivot = dense[(best * size) + k];
            if (!(Math.Abs(pivot) > 0))
            {
                return 0;
            }

            sign *= (best == k ? 1 : -1) * Math.Sign(pivot);
            for (int j = k; j < size; j++)
            {
                (dense[(k * size) + j], dense[(best * size) + j]) = (dense[(best * size) + j], dense[(k * size) + j]);
            }

            for (int row = k + 1; row < size; row++)
            {
                double factor = dense[(row * size) + k] / pivot;
                for (int j = k + 1; j < size; j++)
                {
                    dense[(row * size) + j] -= factor * dense[(k * size) + j];
                }
            }
        }

        return sign;
    }
}
