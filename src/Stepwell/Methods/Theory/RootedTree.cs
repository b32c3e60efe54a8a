using System.Numerics;

namespace Stepwell.Methods;

/// <summary>
/// A rooted tree, which stands for one term of the solution's Taylor series. It is built as its
/// <see cref="Trunk"/> with one more <see cref="Branch"/> at the root. The colour of a node says which part of a split
/// problem it belongs to.
/// </summary>
internal sealed class RootedTree
{
    // Branches are added by rising index, so that each tree is built in one way only.
    private readonly int index;

    private RootedTree(int index, int colour, RootedTree? trunk = null, RootedTree? branch = null)
    {
        (this.index, Colour, Trunk, Branch) = (index, colour, trunk, branch);
        Order = trunk is null ? 1 : trunk.Order + branch!.Order;
        Density = trunk is null ? 1 : trunk.Density / trunk.Order * Order * branch!.Density;
    }

    public int Colour { get; }

    /// <summary>Null for a single node.</summary>
    public RootedTree? Trunk { get; }

    public RootedTree? Branch { get; }

    /// <summary>The number of nodes.</summary>
    public int Order { get; }

    /// <summary>γ: the tree's order condition reads Σ b_i Φ_i = 1/γ.</summary>
    public BigInteger Density { get; }

    /// <summary>The subtrees at the root.</summary>
    public IEnumerable<RootedTree> Children => Trunk is null ? [] : Trunk.Children.Append(Branch!);

    /// <summary>All trees by rising order, without end; the bushy tree comes first in its order.</summary>
    public static IEnumerable<RootedTree> All(int colours)
    {
        List<List<RootedTree>> byOrder = [[], [.. Enumerable.Range(0, colours).Select(c => new RootedTree(c, c))]];
        int count = colours;
        foreach (RootedTree node in byOrder[1])
        {
            yield return node;
        }

        for (int order = 2; ; order++)
        {
            byOrder.Add([]);
            foreach (RootedTree branch in byOrder.Take(order).SelectMany(trees => trees))
            {
                IEnumerable<RootedTree> trunks = byOrder[order - branch.Order];
                foreach (RootedTree trunk in trunks.TakeWhile(tree => (tree.Branch?.index ?? 0) <= branch.index))
                {
                    byOrder[order].Add(new RootedTree(count++, trunk.Colour, trunk, branch));
                    yield return byOrder[order][^1];
                }
            }
        }
    }

    /// <summary>The root with leaves alone, whose condition is Σ b_i c_i^(order-1) = 1/order.</summary>
    public static RootedTree Bushy(int order) =>
        order == 1 ? new RootedTree(0, 0) : new RootedTree(0, 0, Bushy(order - 1), Bushy(1));
}
