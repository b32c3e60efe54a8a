namespace Stepwell;

/// <summary>How the nonlinear equations of an implicit step are solved.</summary>
public enum NewtonKind
{
    /// <summary>The solver's choice: simplified, and full where a fixed step would otherwise fail.</summary>
    Auto,

    /// <summary>A new Jacobian and factorisation in every iteration. Converges quadratically.</summary>
    Full,

    /// <summary>One Jacobian and factorisation for as long as they work. Converges linearly.</summary>
    Simplified,

    /// <summary>GMRES on the current Jacobian, with Eisenstat-Walker forcing terms. Converges superlinearly.</summary>
    Inexact,
}

/// <summary>Which error the tolerances bound.</summary>
public enum ErrorControl
{
    /// <summary>That of each step. The errors of the steps can add up, and grow.</summary>
    Local,

    /// <summary>
    /// That of the rows: |y − exact| ≤ atol + rtol |exact|. The problem is solved several times for it, as
    /// <see cref="GlobalTolerance"/> describes, so it is for a solve or an ensemble and not for an integrator.
    /// </summary>
    Global,
}

/// <summary>How to solve a problem. Every setting has a default that works.</summary>
public sealed record SolveOptions
{
    /// <summary>The method. The default chooses one, and may change its mind during the run.</summary>
    public Method Method { get; init; } = Method.Auto;

    /// <summary>The error of a step is held under <see cref="AbsoluteTolerance"/> plus this times |y|.</summary>
    public double RelativeTolerance { get; init; } = 1e-6;

    /// <summary>
    /// The size below which a state's digits do not matter. By default 1e-9, or what suits a mechanism.
    /// </summary>
    public double? AbsoluteTolerance { get; init; }

    /// <summary>One absolute tolerance per state, in place of all others.</summary>
    public IReadOnlyList<double>? AbsoluteTolerances { get; init; }

    /// <summary>A factor on every atol, for a more accurate run in which the automatic ones stay automatic.</summary>
    internal double AbsoluteTightening { get; init; } = 1;

    /// <summary>The states whose atol is 0 in such a run.</summary>
    internal int[]? StatesWithoutFloor { get; init; }

    /// <summary>Whether the tolerances bound the error of each step, or the true error of the rows.</summary>
    public ErrorControl Control { get; init; }

    /// <summary>Takes steps of this length, with no error control.</summary>
    public double? FixedStep { get; init; }

    /// <summary>The length of the first step. By default it is estimated.</summary>
    public double? InitialStep { get; init; }

    /// <summary>The longest step allowed.</summary>
    public double? MaxStep { get; init; }

    /// <summary>
    /// The most steps in a run, or in one call of a host. By default ten million, unless steps are fixed.
    /// </summary>
    public long? MaxSteps { get; init; }

    /// <summary>The substeps per step of a split-explicit method. By default they follow from the fast part.</summary>
    public int? Substeps { get; init; }

    /// <summary>
    /// A limiter or a filter, which may change each stage value before a slope is taken from it, the result of each
    /// step, and each value that is interpolated. It needs an explicit Runge-Kutta method or a split one. It also sees
    /// steps that are then rejected, so what it does must depend on its arguments alone.
    /// </summary>
    public StateChange? StageLimiter { get; init; }

    /// <summary>The kind of Newton iteration.</summary>
    public NewtonKind Newton { get; init; }

    /// <summary>The linear solver. By default it is chosen from estimated fill and cost.</summary>
    public LinearSolverKind LinearSolver { get; init; }

    /// <summary>The number of threads. By default one below 10,000 unknowns, and all cores from there on.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// When code is compiled. By default everything at once for an integrator, and kernels when worthwhile in a solve.
    /// </summary>
    public Compilation? Compilation { get; init; }

    /// <summary>Gives rows at exactly these times, in the order of the run, in place of every step.</summary>
    public IReadOnlyList<double>? OutputTimes { get; init; }

    /// <summary>Gives rows this far apart, both ends included, in place of every step.</summary>
    public double? OutputInterval { get; init; }

    /// <summary>Is told the time reached, between steps, a few times a second.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the run after the step under way, with <see cref="SolveStatus.Cancelled"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>False for a run that is only a part of another computation, which judges its own error.</summary>
    internal bool EstimatesError { get; init; } = true;

    /// <summary>Whether the run goes from start to end in one call, so that its delegates can be asked again.</summary>
    internal bool HasNoHost { get; init; }

    internal void Validate()
    {
        ArgumentNullException.ThrowIfNull(Method);
        Require(RelativeTolerance is >= 0 and < 1, "The relative tolerance must be at least 0 and below 1.");
        Require(
            AbsoluteTolerance is null or (>= 0 and < double.PositiveInfinity)
                && AbsoluteTolerances?.All(tolerance => tolerance is >= 0 and < double.PositiveInfinity) != false,
            "An absolute tolerance must be finite and at least 0.");
        Require(RelativeTolerance > 0 || AbsoluteTolerance != 0, "The two tolerances cannot both be 0.");
        Require(Control is ErrorControl.Local or ErrorControl.Global, "The error control is local or global.");
        Require(
            Control == ErrorControl.Local || (FixedStep is null && RelativeTolerance > 0),
            "Global error control needs a relative tolerance above 0, and steps that are not fixed.");
        Require(
            Control == ErrorControl.Local || StageLimiter is null,
            "Global error control compares with the equations' own solution, which a StageLimiter changes. "
            + "Leave out one of them.");
        Require(IsLength(FixedStep) && IsLength(InitialStep), "A step must be above 0, also in a backward run.");
        Require(MaxStep is null or > 0, "The longest step must be above 0, also in a backward run.");
        Require(!(FixedStep > MaxStep), "The fixed step is longer than the longest step allowed. Give one of them.");
        Require(IsLength(OutputInterval), "The output interval must be above 0, also in a backward run.");
        Require(OutputTimes is null || OutputInterval is null, "Give output times or an output interval, not both.");
        Require(!(MaxSteps < 1 || Substeps < 1 || Threads < 1), "Steps, substeps and threads must be at least 1.");
    }

    private static bool IsLength(double? value) => value is null or (> 0 and < double.PositiveInfinity);

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new ArgumentException(message);
        }
    }
}
