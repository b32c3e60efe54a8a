using Stepwell.Integration;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// The true error of the member in one lane. Where a method returns false, <see cref="ErrorEstimate"/> would have the
/// run checked, so the member is solved alone.
/// </summary>
internal sealed class LaneEstimate
{
    // Lanes carry the error with a formula that slowly damps oscillations. So beyond this many steps, local errors
    // that have piled up to so many tolerances are taken to go on adding up.
    private const long ManySteps = 10_000;
    private const double PiledUp = 300;

    private readonly int lane;
    private readonly MemberErrors errors;
    private readonly SolveContext context;
    private readonly Saltation saltation;
    private readonly OutputErrors? outputs;
    private readonly ErrorVectors vectors;
    private readonly double suspectRow, suspectStep, mostSteps;
    private double from, timeSuspect;

    public LaneEstimate(int lane, MemberErrors errors, OdeProblem problem, Member member, Discontinuities jumps)
    {
        (this.lane, this.errors, context) = (lane, errors, member.System.Context);
        saltation = new Saltation(problem, context, jumps);
        outputs = member.OutputFunction is { } function ? new(context, function, problem.OutputNames.Count) : null;
        vectors = new ErrorVectors(context.Scale.Absolute, context.Scale.Stated);
        suspectRow = ErrorEstimate.SuspectRow(context.Scale.Relative);
        suspectStep = ErrorEstimate.SuspectStep(context.Scale.Relative);
        mostSteps = Math.Max(ManySteps, suspectRow / (Stepper.UsualErrorShare * context.Scale.Relative));
    }

    /// <summary>The largest in the rows so far.</summary>
    public double Value { get; private set; }

    public static MemberErrors CreateErrors(LanePlan plan)
    {
        double leastMotion = CarriedError.LeastMotion * plan.Options.RelativeTolerance;
        var rule = new MemberErrors.Rule(Stepper.UsualErrorShare, CarriedError.Fading, leastMotion);
        return new MemberErrors(plan.Problem.Size, plan.Method.Gamma, rule);
    }

    /// <summary>Takes the member's state as exact.</summary>
    public void Begin(double t)
    {
        (from, timeSuspect, Value) = (t, 0, ErrorEstimate.Rounding);
        for (int i = 0; i < context.Size; i++)
        {
            (vectors.Rest[i], vectors.Sizes[i]) = (0, Math.Abs(context.End[i]));
        }

        errors.Put(lane, vectors.Rest, vectors.Sizes);
        outputs?.Begin();
        outputs?.Look(t, context.End);
    }

    public bool AfterStep(double t, double h, long steps)
    {
        double loss = errors.Losses[lane];
        if (loss <= suspectStep)
        {
            return steps < mostSteps || loss < PiledUp * context.Scale.Relative;
        }

        timeSuspect += h;
        return double.IsFinite(loss) && timeSuspect <= ErrorEstimate.SuspectShareOfTime * (t - from);
    }

    /// <summary>Lanes cross only the jumps in t, which no error of the state delays.</summary>
    public void BeforeJump(double t)
    {
        saltation.Assign(t, vectors.Rest, Measure().Loss, delay: 0);
        errors.Put(lane, vectors.Rest, vectors.Sizes);
    }

    public bool AtRow(double t)
    {
        (double error, double loss, double relative) = Measure();
        Value = Math.Max(Value, error);
        return loss <= suspectRow && !(relative > OutputErrors.HarmlessError
            && outputs?.Worst(t, context.End, vectors.Rest, suspectRow, isWary: true).Loss > suspectRow);
    }

    private (double Error, double Loss, double Relative) Measure()
    {
        errors.Take(lane, vectors.Rest, vectors.Sizes);
        return ErrorLoops.Measure(vectors, vectors.Rest, context.End, 1 / context.Scale.Relative);
    }
}
