using Stepwell.Foundation;
using static System.FormattableString;

namespace Stepwell.LinearAlgebra;

/// <summary>The choice of a linear solver for one pattern. It can be shared between threads.</summary>
internal sealed class LinearSolverPlan
{
    private const int AlwaysDenseSize = 8;

    /// <summary>A direct solver never fails to converge, which is worth more than some speed at this size.</summary>
    private const int AlwaysDirectSize = 1000;

    /// <summary>The most numbers that a factorisation may store if it is our choice, and if it is the user's.</summary>
    private const double MostEntriesChosen = 2e8, MostEntries = 1e9;

    /// <summary>What a whole solve is expected to cost before any has been seen, in products with the matrix.</summary>
    private const double MultigridGuess = 60, IluGuess = 150;

    private readonly SparsityPattern pattern;
    private readonly PatternAnalysis analysis;
    private readonly bool isAutomatic, isDistributed;
    private SlicedLayout? sliced;
    private GridStructure? grid;

    private LinearSolverPlan(SparsityPattern pattern, PatternAnalysis analysis, LinearSolverKind kind, bool distributed)
    {
        (this.pattern, this.analysis, isDistributed) = (pattern, analysis, distributed);
        isAutomatic = kind == LinearSolverKind.Auto;
        Kind = !isAutomatic ? kind : distributed ? LinearSolverKind.Multigrid : Cheapest();
        if (distributed && IsDirect)
        {
            throw new ArgumentException(
                $"The {kind} solver needs the whole matrix in one process. Use Auto, Ilu, Multigrid or MatrixFree.");
        }

        Cost = analysis.CostOf(Kind);
        double entries = Cost.Entries;
        if (IsDirect && entries > MostEntries)
        {
            throw new ArgumentException(Invariant($"The {Kind} solver would need about {8e-9 * entries:F0} GB for ")
                + Invariant($"these {pattern.Size} unknowns. Leave the choice of linear solver automatic."));
        }
    }

    /// <summary>Never <see cref="LinearSolverKind.Auto"/>.</summary>
    public LinearSolverKind Kind { get; }

    public bool IsDirect => Kind is LinearSolverKind.Dense or LinearSolverKind.Band or LinearSolverKind.Sparse;

    public SolverCost Cost { get; }

    /// <summary>Estimated nanoseconds for one product with the matrix.</summary>
    public double ProductCost => analysis.ProductCost;

    private GridStructure Grid => grid ??= new GridStructure(sliced!, FieldLayout.Detect(pattern));

    /// <param name="pattern">The pattern of the matrices, or of this process's diagonal block.</param>
    /// <param name="kind">The user's wish.</param>
    /// <param name="distributed">Whether the state is spread over processes, which rules out direct solvers.</param>
    /// <param name="factorOnce">Whether one matrix serves the whole run, so that mainly the solves count.</param>
    public static LinearSolverPlan For(
        SparsityPattern pattern, LinearSolverKind kind, bool distributed = false, bool factorOnce = false) =>
        new(pattern, new PatternAnalysis(pattern, factorOnce), kind, distributed);

    /// <param name="space">The vectors' space.</param>
    /// <param name="matrix">For a Krylov plan: products to use in place of those with the assembled values.</param>
    /// <param name="preconditioner">For a Krylov plan: one to use in place of that built from the values.</param>
    /// <param name="coupling">For a Krylov plan: the entries that join this process's block to the others.</param>
    public LinearSolver CreateReal(
        VectorSpace space,
        ILinearOperator? matrix = null,
        ILinearOperator? preconditioner = null,
        HaloCoupling? coupling = null) => IsDirect
        ? new RealDirectSolver(pattern, CreateFactorization<RealScalar>())
        : new KrylovSolver(this, space, matrix, preconditioner, coupling);

    public ComplexLinearSolver CreateComplex(VectorSpace space) => IsDirect
        ? new ComplexDirectSolver(pattern, CreateFactorization<ComplexScalar>())
        : new ComplexKrylovSolver(this, space);

    public Factorization<T> CreateFactorization<T>()
        where T : unmanaged, IScalar<T> => Kind switch
        {
            LinearSolverKind.Dense => new DenseLu<T>(pattern),
            LinearSolverKind.Band => new BandLu<T>(analysis.Band),
            _ when analysis.HasSupernodes => new SupernodalLu<T>(pattern, analysis.Supernodes, analysis.Tree.Order),
            _ => new SparseLu<T>(pattern, analysis.Tree.Order),
        };

    public SlicedMatrix CreateMatrix(VectorSpace space, HaloCoupling? coupling = null) =>
        new(sliced ??= new SlicedLayout(pattern, pattern.Size, space.UsefulWorkers), space, coupling);

    /// <summary>What a Krylov solver may use, first choice first. It loads the matrix before each update.</summary>
    public Candidate[] Preconditioners(SlicedMatrix matrix, VectorSpace space)
    {
        VectorSpace reach = matrix.Coupling is null ? new VectorSpace(space.Length, space.Workers, null) : space;
        Candidate multigrid = new(() => new MultigridLevel(Grid, matrix, reach), MultigridGuess);
        Candidate ilu = new(() => new IncompleteLu(pattern, space), IluGuess);
        if (!isAutomatic)
        {
            return [Kind == LinearSolverKind.Multigrid ? multigrid : ilu];
        }

        if (isDistributed || !Fits(LinearSolverKind.Sparse))
        {
            return [multigrid, ilu];
        }

        Candidate direct = new(
            () => new ExactInverse(new(pattern, analysis, LinearSolverKind.Sparse, distributed: false), space),
            analysis.CostPerSolve(LinearSolverKind.Sparse) / ProductCost);
        return [multigrid, ilu, direct];
    }

    private LinearSolverKind Cheapest()
    {
        if (pattern.Size <= AlwaysDenseSize || pattern.Count > 0.3 * pattern.Size * pattern.Size)
        {
            return LinearSolverKind.Dense;
        }

        LinearSolverKind direct = Cheaper(LinearSolverKind.Dense, LinearSolverKind.Band);
        direct = Cheaper(direct, LinearSolverKind.Sparse);
        return pattern.Size <= AlwaysDirectSize ? direct
            : Fits(direct) ? Cheaper(direct, LinearSolverKind.Multigrid)
            : LinearSolverKind.Multigrid;
    }

    private bool Fits(LinearSolverKind kind) => analysis.CostOf(kind).Entries < MostEntriesChosen;

    private LinearSolverKind Cheaper(LinearSolverKind a, LinearSolverKind b) =>
        analysis.CostPerSolve(b) < analysis.CostPerSolve(a) ? b : a;
}
