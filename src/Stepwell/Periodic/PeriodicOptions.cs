#if NET9_0_OR_GREATER
using SampleObserver = System.Action<int, System.ReadOnlySpan<double>>;
using VectorChange = System.Action<System.Span<double>>;
#endif

namespace Stepwell;

/// <summary>How a periodic search chooses the state from which it integrates the next period.</summary>
public enum PeriodicStrategy
{
    /// <summary>Anderson acceleration: extrapolates from the last few periods.</summary>
    Accelerated,

    /// <summary>
    /// Anderson acceleration, preconditioned by a rough model of the period made from ∂f/∂y at the start. It costs
    /// two factorisations, and suits large problems whose slow modes decay without oscillating.
    /// </summary>
    Preconditioned,

    /// <summary>Each period starts where the last one ended.</summary>
    SpinUp,
}

/// <summary>How a periodic search compares one period with the last.</summary>
public enum PeriodicNorm
{
    /// <summary>The largest change of any state over the period.</summary>
    Maximum,

    /// <summary>The Euclidean norm of the change of the period's time series.</summary>
    Euclidean,

    /// <summary>The largest change of a mean over the period's time series.</summary>
    Mean,
}

/// <summary>How to search for a periodic solution. Every setting has a default that works.</summary>
public sealed record PeriodicOptions
{
    /// <summary>
    /// How each period is integrated. Its output times matter to <see cref="PeriodicSearch.Solve"/> alone.
    /// </summary>
    public SolveOptions Solver { get; init; } = new();

    /// <summary>The time at which every period starts. By default that of the problem's interval, or 0.</summary>
    public double? Start { get; init; }

    /// <summary>The way to the cycle.</summary>
    public PeriodicStrategy Strategy { get; init; }

    /// <summary>What is held against the tolerance.</summary>
    public PeriodicNorm Norm { get; init; }

    /// <summary>
    /// The change between periods that counts as none, in the units of the state. By default each state has its own,
    /// atol + rtol times its largest size, and periods are integrated more finely so that their errors stay below it.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The search gives up after this many periods.</summary>
    public int MaxPeriods { get; init; } = 1000;

    /// <summary>
    /// The number of times in a period's time series. They are evenly spaced, and the last is its end.
    /// </summary>
    public int Samples { get; init; } = 48;

    /// <summary>The quantity whose time series is compared, such as an area mean. By default all states.</summary>
    public StateFunction? Observable { get; init; }

    /// <summary>
    /// Is shown the index and the state of each sample of each period, so that the last period can be kept without
    /// integrating it again. It does not see the periods of the stability check.
    /// </summary>
    public SampleObserver? Observer { get; init; }

    /// <summary>
    /// Overwrites the change of the state over one period with an estimate of the way to the cycle. It must be linear,
    /// and the same in every call. It is applied after that of <see cref="PeriodicStrategy.Preconditioned"/>.
    /// </summary>
    public VectorChange? Preconditioner { get; init; }

    /// <summary>
    /// A simpler problem with the same states, such as the linear part, from whose ∂f/∂y
    /// <see cref="PeriodicStrategy.Preconditioned"/> makes its model. It serves where the start is unlike the cycle.
    /// After ten periods, the search takes that model's step wherever it cannot extrapolate.
    /// </summary>
    public OdeProblem? Approximation { get; init; }

    /// <summary>
    /// Whether a few more periods are spent to see that the cycle is stable. Turn it off where that is known.
    /// </summary>
    public bool ChecksStability { get; init; } = true;

    internal void Validate(double period)
    {
        ArgumentNullException.ThrowIfNull(Solver);
        Solver.Validate();
        string? mistake = period is not (> 0 and < double.PositiveInfinity) ? "The period must be finite and above 0."
            : Tolerance is not (null or (> 0 and < double.PositiveInfinity)) ? "The tolerance must be above 0."
            : MaxPeriods < 1 || Samples < 1 ? "Periods and samples must be at least 1."
            : null;
        if (mistake is not null)
        {
            throw new ArgumentException(mistake);
        }
    }
}
