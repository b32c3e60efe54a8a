namespace Stepwell.LinearAlgebra;

/// <summary>Estimated nanoseconds for a factorisation and for a solve, and the numbers that a solver stores.</summary>
internal readonly record struct SolverCost(double Factor, double Solve, double Entries);

/// <summary>
/// The orderings of one pattern, each found when first asked for, and what each solver would cost with them.
/// The costs were fitted on one machine: only their ratios mean much.
/// </summary>
/// <param name="pattern">The pattern.</param>
/// <param name="factorOnce">Whether one matrix serves the whole run.</param>
internal sealed class PatternAnalysis(SparsityPattern pattern, bool factorOnce)
{
    /// <summary>Above this size, finding the fill exactly often takes longer than it is worth.</summary>
    private const int AlwaysOrderedSize = 20_000;

    /// <summary>How many times dearer a Krylov solve is on a very stiff step than on a mild one.</summary>
    private const double StiffKrylovFactor = 3.3;

    public BandLayout Band => field ??= BandLayout.Narrowest(pattern, Levels);

    public EliminationTree Tree => field ??= new EliminationTree(Graph);

    public SupernodalLayout Supernodes => field ??= new SupernodalLayout(pattern, Tree);

    /// <summary>Whether the columns of the sparse factors are long enough to be worth grouping.</summary>
    public bool HasSupernodes => Tree.MultiplyAdds > 4 * Tree.Entries;

    /// <summary>The cost of one product with the matrix.</summary>
    public double ProductCost => 20 + (0.1 * pattern.Count);

    private SparsityPattern Graph => field ??= Transposition.Symmetrize(pattern);

    private LevelStructure Levels => field ??= new LevelStructure(Graph);

    private double Size => pattern.Size;

    /// <summary>About how many solves an integrator gets out of one factorisation.</summary>
    private double SolvesPerFactorization => factorOnce ? 500 : 12;

    /// <summary>Not where the widest cut alone costs too much, unless the graph is like a tree, with no fill.</summary>
    private bool IsWorthOrdering => pattern.Size <= AlwaysOrderedSize || Graph.Count < 3.2 * Size
        || 0.05 * Math.Pow(Levels.Width, 3) < SolvesPerFactorization * CostPerSolve(LinearSolverKind.Multigrid);

    private SolverCost DenseCost =>
        new(Size * (10 + (0.7 * Size) + (0.015 * Size * Size)), Size * (4 + (0.07 * Size)), Size * Size);

    private SolverCost BandCost => new(
        Size * (10 + (Band.Upper * (2 + (0.12 * Band.Lower)))),
        Size * (4 + (0.25 * (Band.Lower + Band.Upper))),
        Size * Band.Height);

    private SolverCost SparseCost => HasSupernodes
        ? new((3.5 * Tree.Entries) + (0.1 * Tree.MultiplyAdds), (3 * Size) + (0.25 * Tree.Entries), Tree.Entries)
        : new((3 * Tree.Entries) + (0.5 * Tree.MultiplyAdds), (6 * Size) + (0.5 * Tree.Entries), Tree.Entries);

    /// <summary>Roughly what minimum degree gives on grids in two and three dimensions.</summary>
    private SolverCost GuessedSparseCost
    {
        get
        {
            double width = Levels.Width, entries = (50 * Size) + (30 * width * width);
            return new((3 * entries) + (width * width * width), 0.4 * entries, entries);
        }
    }

    // For a step that is a few times the explicit limit. With one matrix there is no error control, so every solve
    // goes to full accuracy.
    private SolverCost KrylovCost => new(15 * ProductCost, (factorOnce ? 60 : 12) * ProductCost, pattern.Count);

    public SolverCost CostOf(LinearSolverKind kind) => kind switch
    {
        LinearSolverKind.Dense => DenseCost,
        LinearSolverKind.Band => BandCost,
        LinearSolverKind.Sparse => IsWorthOrdering ? SparseCost : GuessedSparseCost,
        _ => KrylovCost,
    };

    /// <summary>The cost of a solve on a very stiff step, with its share of the factorisation.</summary>
    public double CostPerSolve(LinearSolverKind kind)
    {
        SolverCost cost = CostOf(kind);
        bool iterates = kind is not (LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse);
        return ((iterates ? StiffKrylovFactor : 1) * cost.Solve) + (cost.Factor / SolvesPerFactorization);
    }
}
