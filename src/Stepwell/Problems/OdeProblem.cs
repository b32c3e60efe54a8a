using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Models;
using Stepwell.Problems;

namespace Stepwell;

/// <summary>
/// The initial value problem M y' = f(t, y). It is immutable and may be shared between threads, as far as its
/// delegates may.
/// </summary>
public sealed partial record OdeProblem
{
    // Beyond this many states, a Jacobian with no pattern is applied but never stored.
    private const int LargestDenseJacobian = 1000;

    internal const double DefaultAbsoluteTolerance = 1e-9;

    private readonly string[] parameterNames = [];
    private readonly double[] statedValues = [];

    // These change only in a copy that With is still making.
    private double[] initialState, parameterValues = [];
    private (double From, double To)? interval;
    private MassMatrix? mass;
    private JacobianFunction? jacobian;
    private StructureCache? structure;

    /// <summary>States a problem by a function that computes its right side.</summary>
    /// <param name="initialState">The state at the start. For an algebraic state it is only a guess.</param>
    /// <param name="rightSide">Computes f(t, y).</param>
    public OdeProblem(ReadOnlySpan<double> initialState, RightSide rightSide)
    {
        ArgumentNullException.ThrowIfNull(rightSide);
        this.initialState = CheckedState(initialState);
        RightSide = rightSide;
    }

    internal OdeProblem(SymbolicModel model)
    {
        Compiled = new CompiledModel(model);
        initialState = Compiled.InitialState;
        (parameterNames, statedValues) = (model.ParameterNames, parameterValues = model.ParameterValues);
        StateNames = model.StateNames;
        NonNegative = model.NonNegative;
        Interval = Compiled.Interval;
        Mass = Compiled.Mass;
    }

    /// <summary>The number of states.</summary>
    public int Size => initialState.Length;

    /// <summary>The state at the start, as given.</summary>
    public ReadOnlySpan<double> InitialState => initialState;

    /// <summary>What columns and messages call the states. By default y[0], y[1] and so on.</summary>
    public IReadOnlyList<string> StateNames
    {
        get => field ??= [.. Enumerable.Range(0, Size).Select(i => $"y[{i}]")];
        init => field = value.Count == Size ? [.. value] : throw WrongCount("names", value.Count);
    }

    /// <summary>The names of a model's further output columns.</summary>
    public IReadOnlyList<string> OutputNames => Compiled?.Model.OutputNames ?? [];

    /// <summary>The parameters that <c>With</c> and <see cref="Integrator.SetParameter"/> can change.</summary>
    public IReadOnlyList<string> ParameterNames => parameterNames;

    /// <summary>
    /// The interval that a model file states. Its end is infinite if a mechanism gives only its start.
    /// </summary>
    public (double From, double To)? Interval { get => interval; init => interval = value; }

    /// <summary>The spacing of output rows that a mechanism asks for.</summary>
    public double? OutputInterval => Compiled?.Model.OutputInterval;

    /// <summary>M. By default the identity.</summary>
    public MassMatrix? Mass
    {
        get => mass;
        init => mass = value is null || value.Size == Size ? value : throw WrongCount("rows of M", value.Size);
    }

    /// <summary>Where ∂f/∂y can be nonzero. By default everywhere.</summary>
    public SparsityPattern? Sparsity
    {
        get;
        init => field = value is null || value.Size == Size ? value : throw WrongCount("rows of sparsity", value.Size);
    }

    /// <summary>Computes ∂f/∂y. By default it is found by differences.</summary>
    public JacobianFunction? Jacobian { get => jacobian; init => jacobian = value; }

    /// <summary>Whether ∂f/∂y is derived or given, and not found by differences.</summary>
    public bool HasExactJacobian => Compiled is not null || Jacobian is not null;

    /// <summary>Computes products with ∂f/∂y for matrix-free solvers. By default they come from differences.</summary>
    public JacobianProduct? JacobianProduct { get; init; }

    /// <summary>Makes a preconditioner. Each call must return a new one, as an integrator may keep several.</summary>
    public Func<Preconditioner>? Preconditioner { get; init; }

    /// <summary>Promises that f(t, y) = J y + g(t) with a constant J, which saves Jacobians and iterations.</summary>
    /// <remarks>A run spot-checks this, the Jacobian and the sparsity, and warns if one of them is wrong.</remarks>
    public bool IsLinear { get; init; }

    /// <summary>Things that happen along the solution.</summary>
    public IReadOnlyList<OdeEvent> Events { get; init => field = [.. value]; } = [];

    /// <summary>Times at which the right side jumps. Steps end there, and f is asked only on the step's side.</summary>
    public IReadOnlyList<double> JumpTimes
    {
        get;
        init => field = value.All(double.IsFinite) ? [.. value.Order()]
            : throw new ArgumentException("A jump time is not a finite number.");
    } = [];

    /// <summary>The indices of the states that never go below zero.</summary>
    public IReadOnlyList<int> NonNegative
    {
        get;
        init => field = value.All(state => state >= 0 && state < Size) ? [.. value]
            : throw new ArgumentException($"A non-negative state's index is outside 0 to {Size - 1}.");
    } = [];

    /// <summary>
    /// Set where this is one process's slice of a larger state. Matrices then describe the slice alone.
    /// </summary>
    public StateDistribution? Distribution { get; init; }

    /// <summary>
    /// With a <see cref="Distribution"/> and a <see cref="Sparsity"/>: the halo through which the right side reads
    /// other slices. Multigrid then spans all processes. Without it, each process preconditions its own slice alone.
    /// </summary>
    public StateHalo? Halo
    {
        get;
        init => field = value?.Pattern.Size is int rows && rows != Size
            ? throw WrongCount("rows of halo", rows)
            : value;
    }

    internal RightSide? RightSide { get; private set; }

    internal CompiledModel? Compiled { get; private set; }

    internal bool HasEvents => Events.Count > 0 || Compiled?.Model.Events.Length > 0;

    /// <summary>Whether some event fires at set times.</summary>
    internal bool HasSchedules => Compiled?.HasSchedules == true || Events.Any(rule => rule.Times is not null);

    internal MatrixStructure? DelegateStructure
    {
        get
        {
            // A copy made by "with" inherits the field, but may have another pattern.
            StructureCache? cache = structure;
            return (ReferenceEquals(cache?.Owner, this) ? cache : structure = new(this, BuildStructure())).Structure;
        }
    }

    /// <summary>Reads a model file (.ivp) or a KPP mechanism (.def, .kpp).</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Values to override, and which parameters may change later.</param>
    /// <exception cref="InputException">The file cannot be read, or has a mistake.</exception>
    public static OdeProblem Load(string path, ModelOptions? options = null) => new(ModelLoader.Load(path, options));

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="text">The model.</param>
    /// <param name="options">Values to override, and which parameters may change later.</param>
    /// <exception cref="InputException">The text has a mistake.</exception>
    public static OdeProblem Parse(string text, ModelOptions? options = null) => new(ModelLoader.Parse(text, options));

    /// <summary>The absolute tolerance of each state, from the options and from what the model states.</summary>
    /// <param name="options">The options of a run.</param>
    public double[] AbsoluteTolerancesFor(SolveOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (options.AbsoluteTolerances is { } given && given.Count != Size)
        {
            throw WrongCount("absolute tolerances", given.Count);
        }

        SymbolicModel? model = Compiled?.Model;
        double common = options.AbsoluteTolerance ?? model?.DefaultAbsoluteTolerance ?? DefaultAbsoluteTolerance;
        var tolerances = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            double own = options.AbsoluteTolerances?[i] ?? model?.AbsoluteTolerances?[i] ?? double.NaN;
            tolerances[i] = options.AbsoluteTightening * (double.IsNaN(own) ? common : own);
        }

        return tolerances;
    }

    /// <summary>For each state, whether its atol is only the default; empty if all have one that was given.</summary>
    internal bool[] StatesWithoutTolerance(SolveOptions options)
    {
        SymbolicModel? model = Compiled?.Model;
        if ((options.AbsoluteTolerance ?? model?.DefaultAbsoluteTolerance) is not null)
        {
            return [];
        }

        var hasNone = new bool[Size];
        for (int i = 0; i < Size; i++)
        {
            hasNone[i] = double.IsNaN(options.AbsoluteTolerances?[i] ?? model?.AbsoluteTolerances?[i] ?? double.NaN);
        }

        return hasNone;
    }

    /// <summary>A problem equals only itself.</summary>
    /// <param name="other">The problem to compare with.</param>
    public bool Equals(OdeProblem? other) => ReferenceEquals(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    /// <inheritdoc/>
    public override string ToString() => $"OdeProblem with {Size} states";

    internal static double[] CheckedState(ReadOnlySpan<double> state)
    {
        double[] copy = state.ToArray();
        int bad = Array.FindIndex(copy, value => !double.IsFinite(value));
        return copy.Length == 0 ? throw new ArgumentException("A problem needs at least one state.")
            : bad >= 0 ? throw new ArgumentException($"State {bad} is {copy[bad]}; it must be a finite number.")
            : copy;
    }

    private MatrixStructure? BuildStructure()
    {
        bool isMatrixFree = Sparsity is null && Jacobian is null
            && (Size > LargestDenseJacobian || Distribution is not null);
        return isMatrixFree ? null
            : Sparsity is null && Mass is null ? MatrixStructure.Dense(Size)
            : new MatrixStructure(Sparsity ?? SparsityPattern.Dense(Size), Mass?.Pattern);
    }

    private ArgumentException WrongCount(string what, int count) => new($"There are {count} {what} for {Size} states.");

    private sealed record StructureCache(OdeProblem Owner, MatrixStructure? Structure);
}
