using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The orderings of one pattern, each found when first asked for, and what each solver would cost with them.
/// </summary>
/// <param name="pattern">The pattern.</param>
/// <param name="factorOnce">Whether one matrix serves the whole run.</param>
internal sealed class PatternAnalysis(SparsityPattern pattern, bool factorOnce)
{
    /// <summary>Above this size, finding the fill exactly often takes longer than it is worth.</summary>
    private const int AlwaysOrderedSize = 20_000;

    /// <summary>A graph with fewer entries in a row than this is like a tree, and has little fill.</summary>
    private const double TreeLikeRow = 3.2;

    public BandLayout Band => field ??= BandLayout.Narrowest(pattern, Levels);

    public EliminationTree Tree => field ??= new EliminationTree(Graph);

    public SupernodalLayout Supernodes => field ??= new SupernodalLayout(pattern, Tree);

    /// <summary>Whether the columns of the sparse factors are long enough to be worth grouping.</summary>
    public bool HasSupernodes => Tree.MultiplyAdds > 4 * Tree.Entries;

    /// <summary>The cost of one product with the matrix.</summary>
    public double ProductCost => CostModel.Product(pattern.Count);

    private SparsityPattern Graph => field ??= Transposition.Symmetrize(pattern);

    private LevelStructure Levels => field ??= new LevelStructure(Graph);

    private double Size => pattern.Size;

    /// <summary>About how many solves an integrator gets out of one factorisation.</summary>
    private double SolvesPerFactorization => factorOnce ? 500 : 12;

    /// <summary>Not where the widest cut alone costs too much, unless the graph is like a tree, with no fill.</summary>
    private bool IsWorthOrdering => pattern.Size <= AlwaysOrderedSize || Graph.Count < TreeLikeRow * Size
        || CostModel.LeastSparseLu(Levels.Width) < SolvesPerFactorization * CostPerSolve(LinearSolverKind.Multigrid);

    public SolverCost CostOf(LinearSolverKind kind) => kind switch
    {
        LinearSolverKind.Dense => CostModel.DenseLu(Size),
        LinearSolverKind.Band => CostModel.BandLu(Size, Band.Lower, Band.Upper, Band.Height),
        LinearSolverKind.Sparse when !IsWorthOrdering => CostModel.UnorderedSparseLu(Size, Levels.Width),
        LinearSolverKind.Sparse when HasSupernodes => CostModel.SupernodalLu(Size, Tree.Entries, Tree.MultiplyAdds),
        LinearSolverKind.Sparse => CostModel.SparseLu(Size, Tree.Entries, Tree.MultiplyAdds),

        // With one matrix there is no error control, so every solve goes to full accuracy.
        _ => CostModel.Krylov(pattern.Count, toFullAccuracy: factorOnce),
    };

    /// <summary>The cost of a solve on a very stiff step, with its share of the factorisation.</summary>
    public double CostPerSolve(LinearSolverKind kind)
    {
        SolverCost cost = CostOf(kind);
        bool iterates = kind is not (LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse);
        return ((iterates ? CostModel.StiffKrylovFactor : 1) * cost.Solve) + (cost.Factor / SolvesPerFactorization);
    }
}
