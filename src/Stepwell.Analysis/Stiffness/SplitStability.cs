using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>
/// The stable step of an IMEX, semi-implicit, split-explicit or multirate method on one problem. The Jacobians of the
/// fast and the slow part need not commute, so no region in the plane decides it. Whole steps of the linearised problem
/// do: the limit is the first length at which one amplifies a mode that the equations do not.
/// </summary>
public sealed class SplitStability
{
    // Growth in a step counts from the first of these on, which is above the rounding of a double eigenvalue. Where it
    // sets in gradually, exact Jacobians let it be followed down to the second.
    private const double Noticeable = 1e-6, Faint = 1e-10;

    // Growth is gradual if a step of the first share still has the second share of it, as up to the power h¹⁰.
    private const double Shorter = 0.8, GradualShare = 0.1;

    // In step times rate: where the search starts, where it ends unless the run is longer, and the stretch in which
    // methods turn unstable on either part, and steps are tried closely.
    private const double FirstTurn = 0.1, LastTurn = 1e4, CloseFrom = 0.3, CloseTo = 30;

    // Beyond this step times rate, rounding leaves a step too few digits to judge it.
    private const double LongestTurn = 1e13;

    // A limit is looked for down to this share of the first step.
    private const double ShortestShare = 1e-8;

    private readonly StepGrowth growth;
    private readonly CancellationToken cancellation;
    private readonly SortedDictionary<double, (double Amplification, double Excess)> tried = [];
    private readonly List<string> remarks = [];
    private readonly double first, last;

    internal SplitStability(SplitModel model, int? substeps, double duration, CancellationToken cancellation)
    {
        if (!model.IsFinite)
        {
            throw new ArgumentException("The Jacobian is not finite at this point. Choose another time.");
        }

        if (substeps is not null && !(model.Subcycles && substeps > 0))
        {
            throw new ArgumentException("Substeps are counted from 1, and belong to a split-explicit method.");
        }

        (Time, growth, this.cancellation) = (model.Time, new StepGrowth(model, substeps), cancellation);
        duration = Math.Abs(duration);
        double sum = growth.FastRate + growth.SlowRate, rate = sum > 0 ? sum : 1;
        double wanted = Math.Max(duration, LastTurn / (growth.SlowRate > 0 ? growth.SlowRate : rate));
        (first, last) = (FirstTurn / rate, Math.Min(wanted, Math.Min(LongestTurn / rate, growth.LongestAffordable)));
        remarks.AddRange(model.Warning is { } warning ? [warning] : []);

        double level = IsEstimate ? StepGrowth.Resolution : Noticeable;
        LargestStep = FirstFailure(h => Excess(h) <= level);
        if (double.IsInfinity(LargestStep) && last * growth.SlowRate is > 0 and < CloseTo)
        {
            LargestStep = last;
            remarks.Add("The limit is at least this. Longer steps need too many substeps or digits to be tried.");
        }
        else if (double.IsInfinity(LargestStep))
        {
            remarks.Add(Invariant($"Every step that was tried is stable, up to {last:G3}."));
        }
        else if (IsGradual(LargestStep, level) && IsEstimate)
        {
            remarks.Add("Growth sets in gradually, so shorter steps may be weakly unstable too.");
        }
        else if (IsGradual(LargestStep, level))
        {
            double faint = model.IsExact ? FirstFailure(h => Excess(h) <= Faint) : 0;
            LargestStep = IsGradual(faint, Faint) ? 0 : faint;
            ToleratedStep = Math.Min(FirstFailure(h => Excess(h) * duration <= Math.Log(2) * h), duration);
            remarks.Add((LargestStep == 0 ? "Some mode grows at any step" : "Beyond it some mode grows")
                + Invariant($", but by less than a factor of 2 over the run at steps up to {ToleratedStep:G4}."));
        }

        if (growth.OwnRate > 0)
        {
            remarks.Add(Invariant($"The equations themselves grow here, at a rate of {growth.OwnRate:G3}, ")
                + "which does not count.");
        }

        if (IsEstimate)
        {
            remarks.Add("At this size it is an estimate, which may miss growth of a few tenths of a per cent a step.");
        }

        Tried = [.. tried.Select(entry => (entry.Key, entry.Value.Amplification))];
    }

    /// <summary>The time at which the problem was linearised.</summary>
    public double Time { get; }

    /// <summary>The step up to which all are stable: 0 if none is, and infinity if there is no limit.</summary>
    public double LargestStep { get; }

    /// <summary>
    /// Where the instability is weak: the step up to which no mode doubles over the run. Otherwise null.
    /// </summary>
    public double? ToleratedStep { get; }

    /// <summary>The system is large, so the amplification was estimated by iteration.</summary>
    public bool IsEstimate => growth.IsEstimate;

    /// <summary>What there is to know beside the number, such as that the problem has no fast part.</summary>
    public IReadOnlyList<string> Remarks => remarks;

    /// <summary>The steps that the search has tried, from the shortest up.</summary>
    public IReadOnlyList<(double Step, double Amplification)> Tried { get; }

    /// <summary>Whether a method treats the fast and the slow part of a problem differently.</summary>
    /// <param name="method">The method.</param>
    public static bool AppliesTo(Method method) =>
        method is ImexMethod or SemiImplicitMethod or SplitExplicitMethod or MultirateMethod;

    /// <summary>Finds the stable step at a time and a state.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="method">A split method.</param>
    /// <param name="time">The time.</param>
    /// <param name="state">The state.</param>
    /// <param name="duration">The length of the run, over which weak growth adds up; negative if backward.</param>
    /// <param name="substeps">The substeps of a split-explicit step. By default as many as a run would take.</param>
    /// <exception cref="ArgumentException">The method is not split, or cannot solve this problem.</exception>
    public static SplitStability Of(
        OdeProblem problem,
        Method method,
        double time,
        ReadOnlySpan<double> state,
        double duration,
        int? substeps = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return double.IsFinite(duration)
            ? new(new SplitModel(problem, method, time, state, duration < 0 ? -1 : 1), substeps, duration, default)
            : throw new ArgumentOutOfRangeException(nameof(duration), "The duration must be finite.");
    }

    /// <summary>The largest factor by which a step multiplies a mode: the spectral radius of its matrix.</summary>
    /// <param name="step">The length of the step, above 0.</param>
    public double Amplification(double step)
    {
        if (step is not (> 0 and < double.PositiveInfinity))
        {
            throw new ArgumentOutOfRangeException(nameof(step), "A step must be finite and above 0.");
        }

        lock (growth)
        {
            return growth.At(step).Amplification;
        }
    }

    private double Excess(double h)
    {
        cancellation.ThrowIfCancellationRequested();
        return (tried.TryGetValue(h, out (double, double Excess) known) ? known : tried[h] = growth.At(h)).Excess;
    }

    private bool IsGradual(double h, double level) => h == 0 || Excess(Shorter * h) > GradualShare * level;

    /// <summary>The longest step before the first for which a test fails; 0 if all do, and infinity if none.</summary>
    private double FirstFailure(Func<double, bool> holds)
    {
        (double good, double bad) = (first, Next(first));
        for (; !holds(good); (good, bad) = (good / 2, good))
        {
            if (good < ShortestShare * first)
            {
                return 0;
            }
        }

        for (; holds(bad); (good, bad) = (bad, Next(bad)))
        {
            if (bad >= last)
            {
                return double.PositiveInfinity;
            }
        }

        while (bad > (IsEstimate ? 1.004 : 1.0001) * good)
        {
            double middle = Math.Sqrt(good * bad);
            (good, bad) = holds(middle) ? (middle, bad) : (good, middle);
        }

        return good;
    }

    /// <summary>Few modes can be unstable in a narrow band of steps, where the bands of many modes overlap.</summary>
    private double Next(double h)
    {
        double close = growth.Dimension switch { <= 12 => 1.02, <= 40 => 1.05, _ => IsEstimate ? 1.5 : 1.25 };
        bool isClose = h * growth.FastRate is > CloseFrom and < CloseTo
            || h * growth.SlowRate is > CloseFrom and < CloseTo;
        return Math.Min(h * (isClose ? close : Math.Min(Math.Pow(close, 8), 3)), last);
    }
}
