using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Makes events due at their set times. A run owns its start and not its end, so that each time fires once in runs
/// that follow each other, such as periods and coupling steps.
/// </summary>
internal sealed class Schedules
{
    private readonly SolveContext context;
    private readonly Agenda agenda;
    private readonly double direction;

    // A model's events come first. Their times are computed from the parameters, into arrays of this run.
    private readonly (int Event, string Origin, EventTimes Times)[] entries;
    private readonly ScalarEvaluator? function;
    private readonly AlignedArray computed;

    // For each entry, the time up to which it is done.
    private readonly double[] passed;

    public Schedules(SolveContext context, OdeProblem problem, Agenda agenda, double direction)
    {
        (this.context, this.agenda, this.direction) = (context, agenda, direction);
        SymbolicEvent[] written = problem.Compiled?.Model.Events ?? [];
        IEnumerable<(int, string, EventTimes? Times)> all = written
            .Select((rule, k) => (k, rule.Origin, rule.Times is [] ? null : Room(rule)))
            .Concat(problem.Events.Select((rule, k) => (written.Length + k, rule.Name ?? $"event {k}", rule.Times)));
        entries = [.. all.Where(entry => entry.Times is not null)!];
        GraphFunction? times = problem.Compiled?.Frozen(context.IsFixedStep).EventTimes;
        function = times is null ? null : context.Bindings.Scalar(times);
        computed = new AlignedArray(written.Sum(rule => rule.Times.Length));
        passed = new double[entries.Length];

        static EventTimes Room(SymbolicEvent rule) => new(new double[rule.Times.Length], rule.Repeats);
    }

    public void Begin(double t, bool goesOn, bool isTakenUp)
    {
        Array.Fill(passed, isTakenUp && goesOn ? t : -direction * double.MaxValue);
        FollowParameters(t, goesOn);
    }

    /// <summary>Computes the times anew. Those that now lie behind t are left out.</summary>
    public void FollowParameters(double t, bool goesOn)
    {
        Compute(t);
        foreach (ref double time in passed.AsSpan())
        {
            time = Later(time, t - (2 * direction * Rounding(t)));
        }

        Reach(t, goesOn);
    }

    /// <summary>Makes due what is set for the instant t, and puts the next time on the agenda.</summary>
    public void Reach(double t, bool goesOn)
    {
        double first = direction * double.PositiveInfinity;
        for (int k = 0; k < entries.Length; k++)
        {
            double next = After(k, passed[k]);
            if (IsReached(next, t))
            {
                if (!goesOn)
                {
                    continue;
                }

                agenda.AddEvent(entries[k].Event);
                next = After(k, passed[k] = Later(next, t));
                if (entries[k].Times is { Repeats: true, Values: [_, double spacing, _] } && spacing < 4 * Rounding(t))
                {
                    throw Failure(t, k, Invariant($"repeats every {spacing}, which is lost in the rounding of t"));
                }
            }

            first = (next - first) * direction < 0 ? next : first;
        }

        agenda.Reschedule(Occasion.Schedule, first);
    }

    /// <summary>The parameters must be bound already.</summary>
    public void Persist(Archive archive)
    {
        archive.Sync(passed.AsSpan());
        if (archive.IsLoading)
        {
            Compute(passed[0]);
        }
    }

    private static double Rounding(double t) => Math.Max(Clock.Resolution * Math.Abs(t), double.Epsilon);

    private bool IsReached(double time, double t) =>
        double.IsFinite(time) && ((time - t) * direction <= 0 || Clock.IsSameInstant(time, t));

    private double Later(double a, double b) => (a - b) * direction > 0 ? a : b;

    private double After(int k, double t) =>
        entries[k].Times.After(t + (direction * Clock.Resolution * Math.Abs(t)), direction, Clock.Resolution);

    private void Compute(double t)
    {
        function?.Run(t, context.End, computed);
        for (int k = 0, offset = 0; offset < computed.Length; offset += entries[k++].Times.Values.Length)
        {
            (double[] values, bool repeats) = entries[k].Times;
            computed.Span.Slice(offset, values.Length).CopyTo(values);
            if (EventTimes.Mistake(values, repeats) is { } mistake)
            {
                throw Failure(t, k, mistake);
            }

            values.AsSpan(0, repeats ? 0 : values.Length).Sort();
        }
    }

    private SolveException Failure(double t, int k, string mistake) => new(new SolveFailure(
        SolveStatus.NotFinite, t, null,
        Invariant($"At t = {t:G6}, the event at {entries[k].Origin} {mistake}. Change its times.")));
}
