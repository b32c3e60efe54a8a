using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// The true error of a model's fixed steps. They know no local errors, and may pass over a pulse or a pole. So some of
/// their rows are set against a <see cref="SecondOpinion"/>, which chooses its steps and has all the guards.
/// </summary>
internal sealed class SampledEstimate(OdeProblem problem, SolveContext context, TimeLoop loop, OutputErrors? outputs)
    : ErrorEstimate
{
    private readonly SecondOpinion opinion = new(problem, context, reserves: true);
    private readonly bool[] hasNoTolerance = problem.StatesWithoutTolerance(context.Options);

    // The largest size that each state has had, against which its error is judged.
    private readonly AlignedArray peaks = context.NewVector();
    private Memory memory;

    public override double? Value => Check() ? Math.Max(opinion.Error, Rounding) : null;

    public override string? Warning
    {
        get
        {
            Check();
            return opinion switch
            {
                { EndOfSolution: double end } =>
                    Invariant($"The solution seems to end at t = {end:G6}, and the fixed steps have passed over that. ")
                    + "Let the solver choose the steps, and it will name the cause.",

                // A warning that names the cause has said it already.
                { Confirmed.Loss: > 0 } when loop.Watchdog.StepWarning is null =>
                    opinion.Confirmed.Describe(problem, context, memory.From),
                _ => null,
            };
        }
    }

    public override void Begin(double t, bool isInitial, bool canRepeat = true)
    {
        memory = new Memory { From = t, LastRow = t, LastJump = double.NaN };
        peaks.Span.Clear();
        NotePeaks();
        outputs?.Begin();
        opinion.Begin(t, isInitial, canRepeat);
    }

    public override void AfterStep(double theta, bool endsOnStop) => NotePeaks();

    public override void BeforeJump() => memory.LastJump = loop.Time;

    public override void Change(AlignedArray before, AlignedArray after) => opinion.GiveUp();

    public override void AtRow(double t, AlignedArray y, bool isInterpolated, bool isAskedFor)
    {
        double duration = isAskedFor || loop.IsOver ? 0 : Math.Max(Math.Abs(t - memory.LastRow), double.Epsilon);
        memory.LastRow = t;

        // In another run an event falls a little earlier or later, so the rows at one cannot be compared.
        bool isStop = loop.IsStopped && !isInterpolated;
        bool isAtJump = !isInterpolated && (t == memory.LastJump || loop.Discontinuities.IsPending);
        if (t != memory.From && (isStop || !isAtJump) && opinion.IsPossible
            && opinion.Rows.Add(new(t, new Doubt(t, 0, 0, Seed: -1), duration, isStop)) is int place)
        {
            y.Span.CopyTo(opinion.Rows.Values(place));
            outputs?.Look(t, y);
            outputs?.Values.Span.CopyTo(opinion.Rows.Values(place)[y.Length..]);
        }
    }

    public override void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(peaks);
        outputs?.Persist(archive);
        opinion.Persist(archive);
    }

    private void NotePeaks()
    {
        Span<double> y = context.End, largest = peaks;
        for (int i = 0; i < y.Length; i++)
        {
            largest[i] = double.MaxNative(largest[i], Math.Abs(y[i]));
        }
    }

    private bool Check()
    {
        double unit = 0;
        foreach (double peak in peaks.Span)
        {
            unit = Math.Max(unit, Math.Min(peak, 1));
        }

        for (int place = 0; place < opinion.Rows.Count; place++)
        {
            Span<double> sizes = opinion.Rows.Sizes(place);
            for (int i = 0; i < sizes.Length; i++)
            {
                sizes[i] = i < peaks.Length ? peaks[i] + Floor(i) : outputs!.Peak(i - peaks.Length);
            }
        }

        return opinion.Check(memory.LastRow, loop.End);

        // A default atol knows nothing of a model in small units.
        double Floor(int state) => ErrorVectors.SizeFloor * context.Scale.Stated[state]
            * (hasNoTolerance.Length > 0 && hasNoTolerance[state] ? unit : 1);
    }

    private struct Memory
    {
        public double From, LastRow, LastJump;
    }
}
