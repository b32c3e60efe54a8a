namespace Stepwell.LinearAlgebra;

/// <summary>Where the entries of a pattern lie in band storage, in the given order or a narrower one.</summary>
internal sealed class BandLayout
{
    private readonly SparsityPattern pattern;
    private readonly int[] position;

    private BandLayout(SparsityPattern pattern, int[]? order)
    {
        (this.pattern, Order) = (pattern, order);
        position = order is null ? Permutation.Identity(Size) : Permutation.Inverse(order);
        for (int row = 0; row < Size; row++)
        {
            foreach (int column in pattern.ColumnsOf(row))
            {
                Lower = Math.Max(Lower, position[row] - position[column]);
                Upper = Math.Max(Upper, position[column] - position[row]);
            }
        }

        Height = (2 * Lower) + Upper + 1;
    }

    public int Size => pattern.Size;

    /// <summary>The unknown at each position, or null if the given order is kept.</summary>
    public int[]? Order { get; }

    public int Lower { get; }

    public int Upper { get; }

    /// <summary>The stored length of a column. Row interchanges can widen U by the width of L.</summary>
    public int Height { get; }

    /// <summary>The place of each of the pattern's entries.</summary>
    public int[] Slots => field ??= FindSlots();

    public static BandLayout Narrowest(SparsityPattern pattern, LevelStructure levels)
    {
        BandLayout given = new(pattern, null), reordered = new(pattern, levels.Order);
        return reordered.Height < 0.8 * given.Height ? reordered : given;
    }

    private int[] FindSlots()
    {
        int[] slots = new int[pattern.Count];
        for (int row = 0, k = 0; row < Size; row++)
        {
            foreach (int column in pattern.ColumnsOf(row))
            {
                slots[k++] = (position[column] * (Height - 1)) + Lower + Upper + position[row];
            }
        }

        return slots;
    }
}
