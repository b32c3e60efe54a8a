using Stepwell.Foundation;
using Stepwell.Periodic;

namespace Stepwell;

/// <summary>
/// Finds the solution of a periodically forced problem that repeats: a state x that one period takes back to x.
/// This is single shooting, for a fixed point of the Poincaré map, with Anderson acceleration in place of a Jacobian.
/// Call <see cref="Run"/>, or <see cref="Advance"/> period by period.
/// </summary>
public sealed partial class PeriodicSearch
{
    private readonly PeriodicOptions options;
    private readonly PeriodMap map;
    private readonly Accelerator accelerator;
    private readonly JacobianPreconditioner? jacobian;
    private readonly Course course;
    private readonly Verdicts verdicts;
    private readonly AlignedArray start, end, change, unstableCycle;
    private readonly List<double> changes = [];
    private Memory memory = new() { Distance = double.PositiveInfinity };

    /// <summary>Sets up a search from the problem's initial state.</summary>
    /// <param name="problem">A problem whose right side repeats in time.</param>
    /// <param name="period">The time after which it repeats.</param>
    /// <param name="options">The strategy, the tolerance, and how periods are integrated.</param>
    public PeriodicSearch(OdeProblem problem, double period, PeriodicOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        this.options = options ??= new PeriodicOptions();
        options.Validate(period);
        map = new PeriodMap(problem, period, options);
        jacobian = options.Strategy == PeriodicStrategy.Preconditioned
            ? new JacobianPreconditioner(map, options.Approximation is { } simpler ? map.SystemOf(simpler) : map.System)
            : null;
        bool preconditions = !IsSpinUp && (jacobian is not null || options.Preconditioner is not null);
        accelerator = new Accelerator(map, onlyEstimates: IsSpinUp, preconditions ? Precondition : null)
        {
            TrustsPreconditioner = jacobian is not null && options.Approximation is not null,
        };
        course = new Course(map);
        verdicts = new Verdicts(map);
        (start, end, change, unstableCycle) = (map.NewVector(), map.NewVector(), map.NewVector(), map.NewVector());
        problem.InitialState.CopyTo(start);
    }

    // Saved searches hold these numbers.
    private enum Phase
    {
        Searching = 0,
        Checking = 1,
        Found = 2,
    }

    /// <summary>Where the search stands.</summary>
    public SolveStatus Status =>
        Failure?.Status ?? (memory.Phase == Phase.Found ? SolveStatus.Success : SolveStatus.Running);

    /// <summary>Why the search has no cycle to give, or null.</summary>
    public SolveFailure? Failure { get; private set; }

    /// <summary>Something to know about a cycle that was found, or null.</summary>
    public string? Warning
    {
        get => Integrator.WithCaveat(field, hasUncheckedEquations ? Integrator.UncheckedEquations : null);
        private set;
    }

    /// <summary>The state on the cycle at the start, and so at the end, of a period.</summary>
    /// <exception cref="SolveException">The search has failed.</exception>
    public ReadOnlySpan<double> State => Failure is not null ? throw new SolveException(Failure)
        : memory.Phase == Phase.Found ? map.StateIn(end)
        : throw new InvalidOperationException("The search has not ended. Call Run().");

    /// <summary>Every period integrated so far, those of the stability check included.</summary>
    public int Periods => changes.Count + memory.OtherPeriods;

    /// <summary>
    /// The change in each period of the search, in tolerances; infinity while there is nothing to compare.
    /// </summary>
    public IReadOnlyList<double> Changes => changes;

    /// <summary>
    /// An estimate of how far the last period started from the cycle, in the state that is furthest. It leaves out the
    /// error of the time steps.
    /// </summary>
    public double Distance => memory.Distance;

    /// <summary>
    /// The factor by which the most lasting disturbance of the cycle shrinks in a period, once it is checked: the
    /// modulus of the largest Floquet multiplier.
    /// </summary>
    public double? Multiplier => memory.Multiplier;

    /// <summary>The work done in all periods.</summary>
    public SolveStatistics Statistics
    {
        get
        {
            SolveStatistics work = map.Statistics;
            return work with { Factorizations = work.Factorizations + (jacobian?.Factorizations ?? 0) };
        }
    }

    private bool IsSpinUp => options.Strategy == PeriodicStrategy.SpinUp;

    /// <summary>Searches to the end.</summary>
    /// <returns>This search. Its <see cref="Status"/> says whether it has found a cycle.</returns>
    public PeriodicSearch Run()
    {
        while (Advance())
        {
        }

        return this;
    }

    /// <summary>Integrates one more period, or checks the stability of the cycle.</summary>
    /// <returns>Whether the search goes on.</returns>
    public bool Advance()
    {
        if (Status != SolveStatus.Running)
        {
            return false;
        }

        try
        {
            if (memory.Phase == Phase.Searching)
            {
                Search();
            }
            else
            {
                CheckStability();
            }
        }
        catch (SolveException exception)
        {
            Recover(exception.Failure);
        }

        return Status == SolveStatus.Running;
    }

    /// <summary>Searches to the end, and then solves one period of the cycle with the options' output times.</summary>
    /// <exception cref="SolveException">The search has failed.</exception>
    public Solution Solve()
    {
        SolveOptions solver = options.Solver;
        Integrator integrator = map.Problem.CreateRun(map.From, map.From + map.Period, solver);
        Run().StartOnCycle(integrator);
        return new Solution(map.Problem, integrator, solver.OutputTimes is null && solver.OutputInterval is null);
    }

    /// <summary>
    /// Resets an integrator of the same problem to the start of the cycle, with a multistep method's history.
    /// </summary>
    /// <param name="integrator">The integrator, which may then go on for any number of periods.</param>
    /// <exception cref="SolveException">The search has failed.</exception>
    public void StartOnCycle(Integrator integrator)
    {
        ArgumentNullException.ThrowIfNull(integrator);
        ArgumentOutOfRangeException.ThrowIfNotEqual(integrator.State.Length, State.Length, nameof(integrator));
        map.Place(integrator, end);
    }

    private struct Memory
    {
        public Phase Phase;
        public int OtherPeriods, FollowUntil;
        public double Distance, FirstSize;

        /// <summary>Of the cycle that was checked last. While the search goes on, that one is unstable.</summary>
        public double? Multiplier;
        public bool IsNeutral;
    }
}
