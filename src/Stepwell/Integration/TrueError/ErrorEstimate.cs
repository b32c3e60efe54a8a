using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// The true error of a run's rows, as the largest |y − exact| / (atol/rtol + |exact|), and whether one of them may have
/// fewer than two right digits. The time loop tells it of every step, jump and row.
/// </summary>
/// <remarks>The thresholds were tuned on the problems in bench/.</remarks>
internal abstract class ErrorEstimate
{
    /// <summary>An error above this share of a column's size leaves it fewer than two digits.</summary>
    public const double TwoDigits = 0.01;

    /// <summary>A run that has been far off for this share of its time has left the true solution.</summary>
    public const double ShareOfTimeOff = 0.02;

    /// <summary>By the estimate, the end of a step is far off at this share of a state's size.</summary>
    public const double FarOff = 0.3;

    /// <summary>Suspect steps are checked once they fill this share of the time.</summary>
    public const double SuspectShareOfTime = Suspicion * ShareOfTimeOff;

    /// <summary>No estimate is below the rounding of the rows.</summary>
    public const double Rounding = 1e-16;

    // The estimate can be low, so a check is made from this share of each threshold on.
    private const double Suspicion = 0.2;

    // With fixed steps, the most unknowns that get an estimate. Larger models are stepped that way to save every solve.
    private const int LargestFixed = 1000;

    /// <summary>Null if none can be had.</summary>
    public abstract double? Value { get; }

    public abstract string? Warning { get; }

    /// <summary>The work of checking the run, as far as it counts as the run's.</summary>
    public virtual Counters CheckingWork => default;

    /// <summary>The estimate that suits a run, or null.</summary>
    public static ErrorEstimate? For(OdeProblem problem, OdeSystem system, TimeLoop loop, ScalarEvaluator? outputs)
    {
        SolveContext context = system.Context;
        OutputErrors? Outputs() => outputs is null ? null : new(context, outputs, problem.OutputNames.Count);
        return context switch
        {
            { Options.EstimatesError: false } or { IsFixedStep: true, Space.GlobalLength: > LargestFixed } => null,

            // Neither the linearised equations nor a second run would know what a limiter does to the solution.
            { Options.StageLimiter: not null } => null,
            { IsFixedStep: true } when problem is { Compiled: not null, Events.Count: 0 } =>
                new SampledEstimate(problem, context, loop, Outputs()),
            { IsFixedStep: true } when !loop.Stepper.EstimatesFixedSteps => null,
            _ => new CarriedEstimate(problem, system, loop, Outputs()),
        };
    }

    /// <summary>
    /// The rtol of the measure. Without a relative tolerance, the largest absolute one takes its place.
    /// </summary>
    public static double ToleranceOf(SolveContext context)
    {
        double largest = context.Scale.Relative;
        for (int i = 0; context.Scale.Relative == 0 && i < context.Size; i++)
        {
            largest = Math.Min(Math.Max(largest, context.Scale.Absolute[i]), 1e-3);
        }

        return context.Scale.Relative > 0 ? largest : context.Space.Max(largest);
    }

    /// <summary>The loss from which a row is checked. At a loose tolerance, some of it was asked for.</summary>
    public static double SuspectRow(double tolerance) => Math.Clamp(10 * tolerance, Suspicion * TwoDigits, TwoDigits);

    /// <summary>The same for the end of a step, which at a loose tolerance is often off on a steep stretch.</summary>
    public static double SuspectStep(double tolerance) =>
        Math.Clamp(200 * tolerance, Suspicion * TwoDigits, 2 * TwoDigits);

    /// <summary>Starts a run from the state in the context's End, which is taken as exact.</summary>
    /// <param name="t">The time.</param>
    /// <param name="isInitial">Whether values far below atol are meant.</param>
    /// <param name="canRepeat">False if the run goes on from a past that is unknown.</param>
    public abstract void Begin(double t, bool isInitial, bool canRepeat = true);

    /// <summary>Takes in the step that the loop has just closed, of which the share θ is kept.</summary>
    public abstract void AfterStep(double theta, bool endsOnStop);

    /// <summary>The run is about to cross a jump.</summary>
    public abstract void BeforeJump();

    public virtual void AfterJump()
    {
    }

    /// <summary>
    /// The host replaces the state, or has changed a parameter. The values that it changes are exact.
    /// </summary>
    public abstract void Change(AlignedArray before, AlignedArray after);

    /// <summary>Judges a row, which lies at the end of the last step or inside it.</summary>
    /// <param name="t">Its time.</param>
    /// <param name="y">Its state.</param>
    /// <param name="isInterpolated">Whether it lies inside the step.</param>
    /// <param name="isAskedFor">False for a row that is there only because a step has ended.</param>
    public abstract void AtRow(double t, AlignedArray y, bool isInterpolated, bool isAskedFor);

    public abstract void Persist(Archive archive);
}
