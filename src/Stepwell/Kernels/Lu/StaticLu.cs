using Stepwell.LinearAlgebra;

namespace Stepwell.Kernels;

/// <summary>
/// The plan for factoring W = shift M - J with pivots chosen from the structure alone. Shared between integrators, with
/// its machine code. Nothing here looks at a pivot's size: the caller checks residuals.
/// </summary>
internal sealed class StaticLu
{
    private readonly LuWork sparse;
    private readonly LuWork withTail;
    private readonly Lazy<RealLu> real;
    private readonly Lazy<LaneLu> lanes;
    private readonly Lazy<MemberLu> members;

    private StaticLu(Pivot[] pivots, bool identityMass, Func<int, LuLayout> layoutWithTail)
    {
        (sparse, withTail) = (LuWork.Sparse(pivots), LuWork.WithBestTail(pivots));
        real = new(() => new RealLu(layoutWithTail(withTail.Tail), identityMass, withTail));
        lanes = new(() => new LaneLu(layoutWithTail(0), identityMass, sparse));
        members = new(() => new MemberLu(layoutWithTail(0), identityMass));
    }

    /// <summary>The multiply-adds of one real factorisation.</summary>
    public long MultiplyAdds => sparse.MultiplyAdds;

    /// <summary>The entries of L and U with the pivots, which is also the multiply-adds of one real solve.</summary>
    public int FactorEntries => sparse.Entries;

    /// <summary>Whether all pivots are on the diagonal.</summary>
    public bool IsSymmetricOrder { get; private init; }

    /// <summary>
    /// How many of the last pivots the real factors treat as a dense block. The lanes have no such block.
    /// </summary>
    public int DenseTailSize => withTail.Tail;

    /// <inheritdoc cref="LuWork.FactorCost"/>
    public double FactorCost => withTail.FactorCost;

    /// <inheritdoc cref="LuWork.SolveCost"/>
    public double SolveCost => withTail.SolveCost;

    public MemberLu Members => members.Value;

    /// <summary>The plan, or null if W is singular whatever its values or would take too many multiply-adds.</summary>
    /// <param name="pattern">Where J or M may be nonzero.</param>
    /// <param name="hasMass">Whether M is nonzero, for each entry of the pattern.</param>
    /// <param name="identityMass">Whether M is 1 at those entries, and so need not be read.</param>
    /// <param name="maxMultiplyAdds">The budget for one factorisation.</param>
    public static StaticLu? Plan(SparsityPattern pattern, bool[] hasMass, bool identityMass, long maxMultiplyAdds)
    {
        if (PivotMatching.RowsOfColumns(pattern, hasMass) is not { } rowOfColumn)
        {
            return null;
        }

        var rows = new List<int>[pattern.Size];
        for (int column = 0; column < rows.Length; column++)
        {
            rows[column] = [.. pattern.ColumnsOf(rowOfColumn[column])];
            rows[column].Remove(column);
        }

        if (new MarkowitzOrder(rows).Find(maxMultiplyAdds) is not { } pivots)
        {
            return null;
        }

        int[] order = Array.ConvertAll(pivots, pivot => pivot.Column);
        LuLayout Layout(int tail) => new(pattern, hasMass, rowOfColumn, order, rows, tail);
        return new StaticLu(pivots, identityMass, Layout)
        {
            IsSymmetricOrder = Array.TrueForAll(order, column => rowOfColumn[column] == column),
        };
    }

    public RealFactors CreateReal(Compilation compilation) => real.Value.Create(compilation);

    public LaneFactors CreateLanes(Compilation compilation) => lanes.Value.Create(compilation);
}
