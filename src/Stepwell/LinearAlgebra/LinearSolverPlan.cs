namespace Stepwell.LinearAlgebra;

/// <summary>
/// The choice of a linear solver for one pattern, with the orderings that it needs. It can be shared between threads.
/// Costs are estimates in nanoseconds, fitted on one machine: only their ratios mean much.
/// </summary>
internal sealed class LinearSolverPlan
{
    private const int AlwaysDenseSize = 8;

    /// <summary>A direct solver never fails to converge, which is worth more than a little speed at this size.</summary>
    private const int AlwaysDirectSize = 1000;

    /// <summary>Above this size, finding the fill exactly takes longer than it is usually worth.</summary>
    private const int AlwaysOrderedSize = 20_000;

    /// <summary>The most numbers that a factorisation may store, unless the user has asked for it.</summary>
    private const double MostEntries = 2e8;

    private readonly SparsityPattern pattern;
    private readonly bool isAutomatic, isDistributed, factorOnce;
    private SlicedLayout? sliced;
    private GridStructure? grid;

    private LinearSolverPlan(SparsityPattern pattern, LinearSolverKind kind, bool distributed, bool factorOnce)
    {
        (this.pattern, isDistributed, this.factorOnce) = (pattern, distributed, factorOnce);
        isAutomatic = kind == LinearSolverKind.Auto;
        Kind = !isAutomatic ? kind : distributed ? LinearSolverKind.Multigrid : Cheapest();
        if (distributed && IsDirect)
        {
            throw new ArgumentException(
                $"The {kind} solver needs the whole matrix in one process. Use Auto, Ilu, Multigrid or MatrixFree.");
        }

        (FactorCost, SolveCost, _) = CostOf(Kind);
    }

    /// <summary>Never <see cref="LinearSolverKind.Auto"/>.</summary>
    public LinearSolverKind Kind { get; }

    public bool IsDirect => Kind is LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse;

    public double FactorCost { get; }

    public double SolveCost { get; }

    /// <summary>The cost of one product with the matrix.</summary>
    public double ProductCost => 20 + (0.1 * pattern.Count);

    private SparsityPattern Graph => field ??= Transposition.Symmetrize(pattern);

    private LevelStructure Levels => field ??= new LevelStructure(Graph);

    private BandLayout Band => field ??= BandLayout.Narrowest(pattern, Levels);

    private EliminationTree Tree => field ??= new EliminationTree(Graph);

    private SupernodalLayout Supernodes => field ??= new SupernodalLayout(pattern, Tree);

    /// <summary>Whether the factors' columns are long enough to be worth grouping.</summary>
    private bool HasSupernodes => Tree.MultiplyAdds > 4 * Tree.Entries;

    /// <summary>Ordering is skipped where the widest cut alone costs too much. A tree has wide cuts but no fill.</summary>
    private bool IsWorthOrdering => pattern.Size <= AlwaysOrderedSize || Graph.Count < 3.2 * pattern.Size
        || 0.05 * Math.Pow(Levels.Width, 3) < SolvesPerFactorization * CostOf(LinearSolverKind.Multigrid).Solve;

    /// <summary>About how many solves an integrator gets out of one factorisation.</summary>
    private double SolvesPerFactorization => factorOnce ? 500 : 12;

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
    /// <param name="coupling">For a Krylov plan: the entries that join this process's block to the others.</param>
    public LinearSolver CreateReal(
        VectorSpace space, ILinearOperator? matrix = null, ILinearOperator? preconditioner = null, HaloCoupling? coupling = null) =>
        IsDirect
            ? new RealDirectSolver(CreateFactorization<RealScalar>())
            : new KrylovSolver(this, space, matrix, preconditioner, coupling);

    public SlicedMatrix CreateMatrix(VectorSpace space, HaloCoupling? coupling = null) =>
        new(sliced ??= new SlicedLayout(pattern, pattern.Size, space.UsefulWorkers), space, coupling);

    public ComplexLinearSolver CreateComplex(VectorSpace space) => IsDirect
        ? new ComplexDirectSolver(pattern, CreateFactorization<ComplexScalar>())
        : new ComplexKrylovSolver(this, space);

    public Factorization<T> CreateFactorization<T>()
        where T : unmanaged, IScalar<T> => Kind switch
        {
            LinearSolverKind.Dense => new DenseLu<T>(pattern),
            LinearSolverKind.Band => new BandLu<T>(Band),
            _ => HasSupernodes ? new SupernodalLu<T>(pattern, Supernodes, Tree.Order) : new SparseLu<T>(pattern, Tree.Order),
        };

    /// <summary>What a Krylov solver may use, first choice first. It loads the matrix before each update.</summary>
    public Candidate[] Preconditioners(SlicedMatrix matrix, VectorSpace space)
    {
        VectorSpace reach = matrix.Coupling is null ? new VectorSpace(space.Length, space.Workers, null) : space;
        Candidate multigrid = new(() => new MultigridLevel(grid ??= new(sliced!, FieldLayout.Detect(pattern)), matrix, reach), 60);
        Candidate ilu = new(() => new IncompleteLu(pattern, space), 150);
        if (!isAutomatic)
        {
            return [Kind == LinearSolverKind.Multigrid ? multigrid : ilu];
        }

        if (isDistributed || CostOf(LinearSolverKind.Sparse).Entries > MostEntries)
        {
            return [multigrid, ilu];
        }

        double directCost = CostPerSolve(LinearSolverKind.Sparse) / ProductCost;
        return [multigrid, ilu, new(() => new ExactInverse(Fallback, space), directCost)];
    }

    private LinearSolverPlan Fallback => field ??= For(pattern, LinearSolverKind.Sparse);

    private LinearSolverKind Cheapest()
    {
        if (pattern.Size <= AlwaysDenseSize || pattern.Count > 0.3 * pattern.Size * pattern.Size)
        {
            return LinearSolverKind.Dense;
        }

        LinearSolverKind direct = Cheaper(Cheaper(LinearSolverKind.Dense, LinearSolverKind.Band), LinearSolverKind.Sparse);
        bool fits = CostOf(direct).Entries < MostEntries;
        return pattern.Size <= AlwaysDirectSize ? direct
            : fits ? Cheaper(direct, LinearSolverKind.Multigrid) : LinearSolverKind.Multigrid;
    }

    private LinearSolverKind Cheaper(LinearSolverKind a, LinearSolverKind b) => CostPerSolve(b) < CostPerSolve(a) ? b : a;

    private double CostPerSolve(LinearSolverKind kind)
    {
        (double factor, double solve, _) = CostOf(kind);
        return solve + (factor / SolvesPerFactorization);
    }

    private (double Factor, double Solve, double Entries) CostOf(LinearSolverKind kind)
    {
        double n = pattern.Size;
        switch (kind)
        {
            case LinearSolverKind.Dense:
                return ((10 * n) + (0.7 * n * n) + (0.015 * n * n * n), (4 * n) + (0.07 * n * n), n * n);
            case LinearSolverKind.Band:
                (double lower, double upper) = (Band.Lower, Band.Upper);
                return (n * (10 + (upper * (2 + (0.12 * lower)))), n * (4 + (0.4 * (lower + upper))), n * Band.Height);
            case LinearSolverKind.Sparse when !IsWorthOrdering:
                // What minimum degree gives on grids in two and three dimensions, roughly.
                double width = Levels.Width, entries = (50 * n) + (30 * width * width);
                return ((3 * entries) + (width * width * width), 0.4 * entries, entries);
            case LinearSolverKind.Sparse:
                return HasSupernodes
                    ? ((3 * Tree.Entries) + (0.08 * Tree.MultiplyAdds), (3 * n) + (0.25 * Tree.Entries), Tree.Entries)
                    : ((10 * n) + (3 * Tree.Entries) + (0.5 * Tree.MultiplyAdds), (4 * n) + (0.6 * Tree.Entries), Tree.Entries);
            default:
                // With one matrix there is no error control, so every solve goes to full accuracy.
                return (25 * ProductCost, (factorOnce ? 200 : 40) * ProductCost, pattern.Count);
        }
    }
}
