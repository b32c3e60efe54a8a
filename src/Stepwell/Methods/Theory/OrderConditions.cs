namespace Stepwell.Methods;

/// <summary>Finds a scheme's order from the rooted-tree conditions (Hairer, Nørsett and Wanner I, II.2).</summary>
internal sealed class OrderConditions(AdditiveScheme scheme)
{
    // There are 235,381 trees of order 16 alone. Higher orders are only reached through the simplifying assumptions.
    private const int HighestOrder = 16;

    private readonly Dictionary<RootedTree, Ball[]> products = [];
    private readonly Dictionary<RootedTree, Ball[]> branches = [];

    public OrderVerdict Check()
    {
        int known = scheme is { Parts: 1, Jacobian: null }
            ? new SimplifyingAssumptions(scheme.A[0], scheme.B[0]).Order
            : 0;
        IEnumerable<RootedTree> trees = RootedTree.All(scheme.Parts)
            .TakeWhile(tree => tree.Order <= HighestOrder)
            .SkipWhile(tree => tree.Order <= known);
        foreach (RootedTree tree in trees.Prepend(RootedTree.Bushy(known + 1)))
        {
            Ball residual = scheme.B[tree.Colour].Dot(Weight(tree)) - new Ball(1, tree.Density);
            if (!residual.IsZero)
            {
                return new OrderVerdict(tree.Order - 1, tree, residual.Value);
            }
        }

        return new OrderVerdict(Math.Max(known, HighestOrder), null, 0);
    }

    /// <summary>Φ at each stage. A Rosenbrock method's own use of the Jacobian shows at nodes with one child.</summary>
    private Ball[] Weight(RootedTree tree) =>
        scheme.Jacobian is not null && tree.Trunk is { Order: 1 }
            ? scheme.Jacobian.Times(Weight(tree.Branch!))
            : Product(tree);

    private Ball[] Product(RootedTree tree)
    {
        if (!products.TryGetValue(tree, out Ball[]? product))
        {
            products[tree] = product = tree.Trunk is null
                ? BallAlgebra.Ones(scheme.Stages)
                : Product(tree.Trunk).Elementwise(AsBranch(tree.Branch!));
        }

        return product;
    }

    private Ball[] AsBranch(RootedTree tree)
    {
        if (!branches.TryGetValue(tree, out Ball[]? branch))
        {
            branches[tree] = branch = scheme.A[tree.Colour].Times(Weight(tree));
        }

        return branch;
    }
}
