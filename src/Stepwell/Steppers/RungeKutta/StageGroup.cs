using Stepwell.LinearAlgebra;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>Stages that have to be solved together: a block on the diagonal of A, with zeros to its right.</summary>
internal sealed class StageGroup
{
    // A block with a pivot under the first is singular, and entries within the second are the same.
    private const double LeastPivot = 1e-10, SameEntry = 1e-15;

    private StageGroup(Tableau table, int first, int count)
    {
        (First, Count) = (first, count);
        Block = SmallMatrix.Create(count, count, (i, j) => table.A[first + i][first + j]);
        Inverse = count > 1 ? SmallMatrix.Inverse(Block, LeastPivot) : IsExplicit ? null : [[1 / Block[0][0]]];
    }

    public int First { get; }

    public int Count { get; }

    public double[][] Block { get; }

    /// <summary>Null where the block is singular.</summary>
    public double[][]? Inverse { get; }

    public bool IsExplicit => Block is [[0]];

    public static StageGroup[] Of(Tableau table)
    {
        List<StageGroup> groups = [];
        for (int stage = 0, first = 0, last = 0; stage < table.Stages; stage++)
        {
            last = Math.Max(Math.Max(last, stage), Array.FindLastIndex(table.A[stage], entry => entry != 0));
            if (last == stage)
            {
                groups.Add(new StageGroup(table, first, stage + 1 - first));
                first = stage + 1;
            }
        }

        return [.. groups];
    }

    public static StageGroup Holding(StageGroup[] groups, int stage) =>
        Array.FindLast(groups, group => group.First <= stage)!;

    /// <summary>Whether one factorisation serves both. Two ways to write one number may round differently.</summary>
    public bool HasBlockOf(StageGroup other) => Count == other.Count
        && Block.Zip(other.Block, Tableau.Difference).All(row => row.Max(Math.Abs) < SameEntry);
}
