using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Flow;
using static System.FormattableString;

namespace Stepwell.Climate;

/// <summary>
/// A run of a <see cref="FlowModel"/> in fixed steps, which knows its stability limit and notices a blow-up.
/// </summary>
public sealed class FlowRun
{
    private const int StepsBetweenChecks = 4;

    private readonly OdeProblem problem;
    private readonly StepPlan plan;
    private string? blowUp;

    /// <summary>Sets a run up.</summary>
    /// <param name="model">The case.</param>
    /// <param name="options">
    /// The method, by default split-explicit. A fixed step or substeps that are left out are chosen to be stable.
    /// </param>
    /// <param name="duration">The length of the run in seconds. By default the case's own.</param>
    /// <exception cref="ArgumentException">The method cannot solve this case.</exception>
    public FlowRun(FlowModel model, SolveOptions? options = null, double? duration = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        (Model, Duration, options) = (model, duration ?? model.Duration, options ?? new SolveOptions());
        if (!(Duration >= 0 && double.IsFinite(Duration)))
        {
            throw new ArgumentException(Invariant($"A run cannot last {Duration} s."));
        }

        Method method = options.Method == Method.Auto ? Method.SplitExplicit : options.Method;
        plan = new StepPlan(model, method, Duration, options.FixedStep, options.Substeps);
        problem = model.Problem(method);
        Options = options with
        {
            Method = method,
            FixedStep = plan.Step,
            Substeps = plan.Substeps,
            AbsoluteTolerance = options.AbsoluteTolerance ?? model.Resolution,
        };
        Integrator = problem.CreateBatchRun(0, Duration, Options);
    }

    /// <summary>The case.</summary>
    public FlowModel Model { get; }

    /// <summary>The length of the run in seconds.</summary>
    public double Duration { get; }

    /// <summary>The options, with the method, the step and the substeps filled in.</summary>
    public SolveOptions Options { get; }

    /// <summary>Holds the time, the state and the statistics, interpolates, saves and restores.</summary>
    public Integrator Integrator { get; }

    /// <summary>
    /// The method's longest stable step on this grid, in seconds. It is infinite if there is no limit.
    /// </summary>
    public double StepLimit => plan.Limit;

    /// <summary>Names the CFL limit if the step or the substep is beyond it; otherwise null.</summary>
    public string? Warning => plan.Warning;

    /// <summary>Where the run stands.</summary>
    public SolveStatus Status => blowUp is null ? Integrator.Status : SolveStatus.BlowUp;

    /// <summary>Why the run ended early, or null.</summary>
    public string? Failure => blowUp ?? Integrator.Failure?.Message;

    /// <summary>The change of the total mass since the start, as a share of it.</summary>
    public double MassDrift => Drift(Model.Mass);

    /// <summary>The change of the total energy since the start, as a share of it.</summary>
    public double EnergyDrift => Drift(Model.Energy);

    /// <summary>Takes one step.</summary>
    /// <returns>False once the run is over or has failed, which <see cref="Status"/> tells apart.</returns>
    public bool Step()
    {
        try
        {
            if (blowUp is not null || !Integrator.Step())
            {
                return false;
            }
        }
        catch (SolveException)
        {
            bool isUnstable = Integrator.Status is SolveStatus.BlowUp or SolveStatus.NotFinite;
            blowUp = isUnstable ? DescribeBlowUp() : null;
            return false;
        }

        bool isDue = Warning is not null || Integrator.Time == Duration
            || Integrator.Statistics.Steps % StepsBetweenChecks == 0;
        blowUp = isDue && Largest(Integrator.State) > Model.Ceiling ? DescribeBlowUp() : null;
        return blowUp is null;
    }

    /// <summary>Takes all remaining steps, and returns this run.</summary>
    public FlowRun Finish()
    {
        while (Step())
        {
        }

        return this;
    }

    /// <summary>How the first of the model's fields departs from the truth at the present time.</summary>
    /// <param name="reference">
    /// A more accurate run at the same time. It is not needed where the solution is known.
    /// </param>
    /// <returns>
    /// The relative error of the amplitude, and the angle in radians by which the pattern is ahead; for a single wave,
    /// its error of phase. Null if there is nothing to compare with.
    /// </returns>
    public (double Amplitude, double Phase)? Departure(FlowRun? reference = null)
    {
        if ((Model.ExactState(Integrator.Time) ?? reference?.Integrator.State.ToArray()) is not { } truth)
        {
            return null;
        }

        double[] aSecondLater = [.. truth.Zip(Model.Whole(truth).Evaluate(0, truth), (value, slope) => value + slope)];
        IReadOnlyList<double> actual = Model.Fields(Integrator.State)[0].Values;
        IReadOnlyList<double> expected = Model.Fields(truth)[0].Values;
        double[] motion = [.. Model.Fields(aSecondLater)[0].Values.Zip(expected, (later, now) => later - now)];
        double size = Math.Sqrt(Dot(expected, expected)), along = Dot(actual, expected) / (size * size);
        double[] across = [.. actual.Zip(expected, (a, e) => a - (along * e))];
        double angle = Math.Atan2(Math.Sqrt(Dot(across, across)), along * size);
        return ((Math.Sqrt(Dot(actual, actual)) / size) - 1, Math.CopySign(angle, Dot(across, motion)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static double Largest(ReadOnlySpan<double> values)
    {
        Vector<double> lanes = default;
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(new Vector<double>(values)));
        }

        double largest = 0;
        for (int i = 0; i < Vector<double>.Count; i++)
        {
            largest = Math.Max(largest, Math.Max(lanes[i], i < values.Length ? Math.Abs(values[i]) : 0));
        }

        return largest;
    }

    private static double Dot(IEnumerable<double> a, IEnumerable<double> b) => a.Zip(b, (x, y) => x * y).Sum();

    private double Drift(Func<double[], double> total) =>
        (total(Integrator.State.ToArray()) / total(problem.InitialState.ToArray())) - 1;

    private string DescribeBlowUp()
    {
        double[] state = Integrator.State.ToArray();
        int worst = Enumerable.Range(0, state.Length).MaxBy(n => Math.Abs(state[n]));
        return Invariant($"At t = {Integrator.Time:G8}, the run blows up, most of all in {problem.StateNames[worst]}: ")
            + (Warning ?? $"{Options.Method.Name} is unstable for this flow at steps of {StepPlan.Seconds(plan.Step)}, "
                + "although they are within the CFL limit that was estimated for it. Take a shorter step.");
    }
}
