using Stepwell.Foundation;
using Stepwell.Periodic;

namespace Stepwell;

/// <summary>
/// Finds the solution of a periodically forced problem that repeats: a state x that one period takes back to x.
/// Call <see cref="Run"/>, or <see cref="Advance"/> period by period.
/// </summary>
public sealed partial class PeriodicSearch
{
    // Periods without progress after which noise is blamed, and after which extrapolation is.
    private const int NoisePatience = 12, LeapPatience = 40;
    private const double Unbounded = 1e40;

    // A change that keeps three digits over this many periods would take a million to fade.
    private const double LongDrift = 900;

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
        jacobian = options.Strategy == PeriodicStrategy.Preconditioned ? new JacobianPreconditioner(map) : null;
        bool preconditions = !IsSpinUp && (jacobian is not null || options.Preconditioner is not null);
        accelerator = new Accelerator(map, onlyEstimates: IsSpinUp, preconditions ? Precondition : null);
        (course, verdicts) = (new Course(map), new Verdicts(map));
        (start, end, change, unstableCycle) = (map.NewVector(), map.NewVector(), map.NewVector(), map.NewVector());
        problem.InitialState.CopyTo(start);
    }

    private enum Phase
    {
        Searching,
        Checking,
        Found,
    }

    /// <summary>Where the search stands.</summary>
    public SolveStatus Status => Failure?.Status ?? (memory.Phase == Phase.Found ? SolveStatus.Success : SolveStatus.Running);

    /// <summary>Why the search has no cycle to give, or null.</summary>
    public SolveFailure? Failure { get; private set; }

    /// <summary>Something to know about a cycle that was found, or null.</summary>
    public string? Warning { get; private set; }

    /// <summary>The state on the cycle at the start, and so at the end, of a period.</summary>
    /// <exception cref="SolveException">The search has failed.</exception>
    public ReadOnlySpan<double> State => Failure is not null ? throw new SolveException(Failure)
        : memory.Phase == Phase.Found ? map.StateIn(end)
        : throw new InvalidOperationException("The search has not ended. Call Run().");

    /// <summary>Every period integrated so far, those of the stability check included.</summary>
    public int Periods => changes.Count + memory.OtherPeriods;

    /// <summary>The change in each period of the search, in tolerances; infinity while there is nothing to compare.</summary>
    public IReadOnlyList<double> Changes => changes;

    /// <summary>
    /// An estimate of how far the last period started from the cycle, in the state that is furthest. It leaves out the
    /// error of the time steps.
    /// </summary>
    public double Distance => memory.Distance;

    /// <summary>The factor by which the most lasting disturbance of the cycle shrinks in a period, once it is checked.</summary>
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
        Integrator integrator = map.Problem.CreateIntegrator(map.From, map.From + map.Period, solver);
        Run().StartOnCycle(integrator);
        return new Solution(map.Problem, integrator, solver.OutputTimes is null && solver.OutputInterval is null);
    }

    /// <summary>Resets an integrator of the same problem to the start of the cycle, with a multistep method's history.</summary>
    /// <param name="integrator">The integrator, which may then go on for any number of periods.</param>
    /// <exception cref="SolveException">The search has failed.</exception>
    public void StartOnCycle(Integrator integrator)
    {
        ArgumentNullException.ThrowIfNull(integrator);
        ArgumentOutOfRangeException.ThrowIfNotEqual(integrator.State.Length, State.Length, nameof(integrator));
        map.Place(integrator, end);
    }

    private void Precondition(AlignedArray vector)
    {
        jacobian?.Apply(map.StateIn(vector));
        options.Preconditioner?.Invoke(map.StateIn(vector));
    }

    private void Search()
    {
        map.Measure(start, end);
        map.Space.Combine(change, [1, -1], [end, start]);
        bool comparesStates = options.Norm == PeriodicNorm.Maximum;
        changes.Add(comparesStates ? map.Largest(change, map.Tolerance) : map.Series!.Compare(map.Tolerance));
        course.Note(end, change, isContinuation: !accelerator.HasLeapt);
        if (Periods < options.MaxPeriods && accelerator.HandlesSetback(start, end, change))
        {
            return;
        }

        accelerator.Learn(start, end, change);
        memory.Distance = accelerator.HasEstimate || IsDownToNoise(1) ? map.Largest(accelerator.WayToCycle) : double.PositiveInfinity;
        if (map.StoppedBy is null && !map.TightenFor(accelerator.Gain) && HasConverged())
        {
            memory.Phase = Phase.Checking;
            if (!options.ChecksStability)
            {
                Conclude();
            }
        }
        else if ((Failure = Obstacle()) is null)
        {
            ChooseNextStart();
        }
    }

    private bool IsDownToNoise(double times) => map.Largest(change, map.Noise) <= times;

    private bool HasConverged() => changes[^1] <= 1 && !IsOnUnstableCycle() && (IsSpinUp || IsDownToNoise(1)
        || IsNearCycle() || IsStalledByNoise());

    private bool IsStalledByNoise() => course.Stalled >= NoisePatience && IsDownToNoise(100) && course.SteadyDrift.Periods < 5;

    /// <summary>
    /// A small change is not enough where the approach is slow. And a relative tolerance grows with a state that drifts,
    /// until any drift would pass it; so the change must stay small when it lasts as long as any was seen to.
    /// </summary>
    private bool IsNearCycle() => accelerator.HasEstimate && map.Largest(accelerator.WayToCycle, map.Tolerance) <= 1
        && (options.Tolerance is not null || accelerator.LargestGain * map.Largest(change, map.Tolerance) <= 1);

    private bool IsOnUnstableCycle()
    {
        if (memory.Multiplier is null)
        {
            return false;
        }

        AlignedArray difference = map.NewVector();
        map.Space.Combine(difference, [1, -1], [end, unstableCycle]);
        return map.Largest(difference, map.Tolerance) * Math.Min(1, memory.Multiplier.Value - 1) < 100;
    }

    private SolveFailure? Obstacle()
    {
        int state = PeriodMap.IndexOfLargest(change, map.Tolerance), largest = PeriodMap.IndexOfLargest(end, map.Noise);
        (int drifter, double driftPeriods) = course.SteadyDrift;
        bool isLast = Periods >= options.MaxPeriods;
        return map.StoppedBy is { } origin ? verdicts.Stopped(origin)
            : memory.Multiplier is { } multiplier && (isLast || map.Largest(change) == 0) ? verdicts.Unstable(multiplier)
            : accelerator.SeesDrift ? verdicts.Drift(state, change[state])
            : (isLast || map.IsAffine) && driftPeriods > LongDrift ? verdicts.Drift(drifter, change[drifter])
            : course.RepeatsAfter > 1 ? verdicts.LongerPeriod(course.RepeatsAfter)
            : IsRunningAway() ? verdicts.Grows(largest, accelerator.Multiplier())
            : IsStalledByNoise() && !IsOnUnstableCycle() ? verdicts.Noisy(state, Math.Abs(change[state]))
            : isLast ? verdicts.OutOfPeriods(Periods, state, Math.Abs(change[state]), IsConverging())
            : null;
    }

    private bool IsConverging() => course.Stalled < 3 && accelerator.HasEstimate && accelerator.Multiplier() < 1;

    private bool IsRunningAway()
    {
        memory.FirstSize = changes.Count == 1 ? map.Largest(map.Size) : memory.FirstSize;
        return map.Largest(end) > Unbounded * (1 + memory.FirstSize);
    }

    private void ChooseNextStart()
    {
        if (course.Stalled >= LeapPatience && Periods >= memory.FollowUntil + LeapPatience)
        {
            FollowTheSolution();
        }

        map.Space.Copy(end, start);
        if (!IsSpinUp)
        {
            accelerator.Leap(start, change, mayExtrapolate: Periods >= memory.FollowUntil);
        }
    }

    /// <summary>Leaves extrapolation aside for as long again as the search has taken.</summary>
    private void FollowTheSolution() => memory.FollowUntil = (2 * Periods) + NoisePatience;

    private void CheckStability()
    {
        var probe = new StabilityProbe(map);
        double multiplier = probe.Measure(start, end);
        (memory.Multiplier, memory.OtherPeriods) = (multiplier, memory.OtherPeriods + probe.Periods);
        if (multiplier <= 1 + probe.Uncertainty)
        {
            memory.IsNeutral = multiplier > 1 - (probe.Uncertainty / 10);
            Conclude();
        }
        else if (map.IsAffine || Periods >= options.MaxPeriods)
        {
            Failure = verdicts.Unstable(multiplier);
        }
        else
        {
            // There may be a stable cycle too, which the solution would have found by itself.
            map.Space.Copy(end, unstableCycle);
            start.Span.Clear();
            map.Problem.InitialState.CopyTo(start);
            accelerator.Forget();
            course.Restart();
            FollowTheSolution();
            memory.Phase = Phase.Searching;
        }
    }

    private void Conclude()
    {
        memory.Phase = Phase.Found;
        (int state, double mismatch) = ForcingCheck.WorstEquation(map, map.StateIn(end));
        Failure = mismatch > 0.01 ? verdicts.WrongPeriod(state) : null;
        Warning = Failure is not null ? null
            : mismatch > 1e-5 ? verdicts.InexactPeriod(state, mismatch)
            : memory.IsNeutral ? "Some disturbance of this cycle hardly fades, if at all: a quantity may be conserved, or an "
                + "oscillation undamped. Another initial state may then lead to another cycle, or to none."
            : map.Warning;
    }

    /// <summary>A period that fails after a leap is the leap's fault.</summary>
    private void Recover(SolveFailure failure)
    {
        if (failure.Status == SolveStatus.Cancelled)
        {
            Failure = failure;
            return;
        }

        memory.OtherPeriods++;
        if (memory.Phase == Phase.Searching && accelerator.HasLeapt && Periods < options.MaxPeriods)
        {
            accelerator.Retreat(start);
        }
        else
        {
            Failure = Verdicts.InPeriod(Periods, failure);
        }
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
