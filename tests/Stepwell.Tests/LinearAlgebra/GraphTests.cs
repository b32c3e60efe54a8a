using CsCheck;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class GraphTests
{
    private static Gen<SparsityPattern> Patterns => Gen.Int[1, 25].SelectMany(size =>
        Gen.Select(Gen.Int[0, size - 1], Gen.Int[0, size - 1]).Array[0, 3 * size]
            .Select(entries => new SparsityPattern(size, entries)));

    [Fact]
    public void ColumnsOfAColourShareNoRow() => Patterns.Sample(pattern =>
    {
        int[][] colours = ColumnColouring.Of(pattern);
        IEnumerable<int> all = Enumerable.Range(0, pattern.Size);
        Assert.Equal(all, colours.SelectMany(columns => columns).Order());
        Assert.All(
            from columns in colours from row in all select columns.Count(column => pattern.IndexOf(row, column) >= 0),
            entries => Assert.InRange(entries, 0, 1));
    }, seed: "0N0XIzNsQ0O2", threads: 1);

    [Fact]
    public void BlocksAreTheUnknownsThatReachEachOther() => Patterns.Sample(pattern =>
    {
        IEnumerable<int> all = Enumerable.Range(0, pattern.Size);
        (int I, int J)[] pairs = [.. from i in all from j in all select (i, j)];
        HashSet<(int, int)> reach = [.. pairs.Where(p => p.I == p.J || pattern.IndexOf(p.I, p.J) >= 0)];
        foreach (int via in all)
        {
            reach.UnionWith([.. pairs.Where(p => reach.Contains((p.I, via)) && reach.Contains((via, p.J)))]);
        }

        int[] blocks = IrreducibleBlocks.Of(pattern);
        Assert.Equal(
            pairs.Where(p => reach.Contains(p) && reach.Contains((p.J, p.I))),
            pairs.Where(p => blocks[p.I] == blocks[p.J]));
    }, seed: "0N0XIzNsQ0O2", threads: 1);

    [Fact]
    public void ALongChainNeedsNoDeepStack() =>
        Assert.Single(IrreducibleBlocks.Of(SparsityPattern.Banded(100_000, 1, 1)).Distinct());
}
