namespace Stepwell.LinearAlgebra;

/// <summary>
/// The choice of a linear solver for one pattern, with the orderings that it needs. It can be shared between threads.
/// Costs are estimates in nanoseconds, fitted on one machine: only their ratios mean much.
/// </summary>
internal sealed class LinearSolverPlan
{
    private const int AlwaysDenseSize = 8;

    /// <summary>About how many solves an integrator gets out of one factorisation.</summary>
    private const double SolvesPerFactorization = 15;

    private readonly SparsityPattern pattern;
    private readonly double solvesPerFactorization;

    private LinearSolverPlan(SparsityPattern pattern, LinearSolverKind kind, bool distributed, bool factorOnce)
    {
        this.pattern = pattern;
        solvesPerFactorization = factorOnce ? 1000 : SolvesPerFactorization;
        Kind = (kind, distributed) switch
        {
            (LinearSolverKind.Auto, true) => LinearSolverKind.Ilu,
            (LinearSolverKind.Auto, false) => Cheapest(),
            (LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse, true) =>
                throw new ArgumentException(
                    $"The {kind} solver needs the whole matrix in one process. Use Auto, Ilu, Multigrid or MatrixFree."),
            _ => kind,
        };
        (FactorCost, SolveCost) = CostOf(Kind);
    }

    /// <summary>Never <see cref="LinearSolverKind.Auto"/>.</summary>
    public LinearSolverKind Kind { get; }

    public bool IsDirect => Kind is LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse;

    public double FactorCost { get; }

    public double SolveCost { get; }

    private SparsityPattern Graph => field ??= Transposition.Symmetrize(pattern);

    private LevelStructure Levels => field ??= new LevelStructure(Graph);

    private BandLayout Band => field ??= BandLayout.Narrowest(pattern, Levels);

    private EliminationTree Tree => field ??= new EliminationTree(Graph);

    /// <param name="pattern">The pattern of the matrices, or of this process's diagonal block.</param>
    /// <param name="kind">The user's wish.</param>
    /// <param name="distributed">Whether the state is spread over processes, which rules out direct solvers.</param>
    /// <param name="factorOnce">Whether one matrix serves the whole run, so that mainly the solves count.</param>
    public static LinearSolverPlan For(
        SparsityPattern pattern, LinearSolverKind kind, bool distributed = false, bool factorOnce = false) =>
        new(pattern, kind, distributed, factorOnce);

    /// <param name="space">The vectors' space.</param>
    /// <param name="matrix">For a Krylov plan: products to use in place of those with the assembled values.</param>
    /// <param name="preconditioner">For a Krylov plan: one to use in place of that built from the values.</param>
    public LinearSolver CreateReal(
        VectorSpace space, ILinearOperator? matrix = null, ILinearOperator? preconditioner = null)
    {
        if (IsDirect)
        {
            return new RealDirectSolver(CreateFactorization<RealScalar>());
        }

        bool buildsOwn = preconditioner is null && Kind != LinearSolverKind.MatrixFree;
        return new KrylovSolver(
            pattern, space, matrix, preconditioner, buildsOwn ? new IncompleteLu(pattern, space) : null);
    }

    public ComplexLinearSolver CreateComplex(VectorSpace space) => IsDirect
        ? new ComplexDirectSolver(pattern, CreateFactorization<ComplexScalar>())
        : new ComplexKrylovSolver(pattern, space, new IncompleteLu(pattern, space));

    private Factorization<T> CreateFactorization<T>()
        where T : unmanaged, IScalar<T> => Kind switch
        {
            LinearSolverKind.Dense => new DenseLu<T>(pattern),
            LinearSolverKind.Band => new BandLu<T>(Band),
            _ => new SparseLu<T>(pattern, Tree.Order),
        };

    private LinearSolverKind Cheapest()
    {
        if (pattern.Size <= AlwaysDenseSize || pattern.Count > 0.3 * pattern.Size * pattern.Size)
        {
            return LinearSolverKind.Dense;
        }

        LinearSolverKind best = Cheaper(Cheaper(LinearSolverKind.Dense, LinearSolverKind.Band), LinearSolverKind.Ilu);

        // Ordering a large graph takes long, so it is not tried where the widest cut alone costs too much.
        bool mayBeSparse = pattern.Size < 20_000 || 0.1 * Math.Pow(Levels.Width, 3) < TotalCost(best);
        return mayBeSparse ? Cheaper(best, LinearSolverKind.Sparse) : best;
    }

    private LinearSolverKind Cheaper(LinearSolverKind a, LinearSolverKind b) => TotalCost(b) < TotalCost(a) ? b : a;

    private double TotalCost(LinearSolverKind kind)
    {
        (double factor, double solve) = CostOf(kind);
        return factor + (solvesPerFactorization * solve);
    }

    private (double Factor, double Solve) CostOf(LinearSolverKind kind)
    {
        double n = pattern.Size, entries = pattern.Count;
        return kind switch
        {
            LinearSolverKind.Dense => ((10 * n) + (0.7 * n * n) + (0.015 * n * n * n), (4 * n) + (0.07 * n * n)),
            LinearSolverKind.Band =>
                (n * (10 + (Band.Upper * (2 + (0.12 * Band.Lower)))), n * (8 + (0.25 * (Band.Lower + Band.Upper)))),
            LinearSolverKind.Sparse =>
                ((10 * n) + (3 * Tree.Entries) + (0.5 * Tree.MultiplyAdds), (4 * n) + (0.6 * Tree.Entries)),
            _ => (10 * entries, 2000 + (20 * entries) + (30 * n)),
        };
    }
}
