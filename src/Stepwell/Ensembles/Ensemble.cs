using Stepwell.Ensembles;
using Stepwell.Integration;

namespace Stepwell;

/// <summary>
/// Many solves of one problem that differ in parameters and initial values, on all cores and, for a symbolic problem,
/// with a member in each SIMD lane. A member's result depends neither on the other members nor on the number of
/// threads. An ensemble belongs to one thread at a time.
/// </summary>
public sealed class Ensemble
{
    private readonly OdeProblem problem;
    private readonly SolveOptions options;
    private readonly VariedValues varied;
    private readonly MemberScheduler scheduler;

    /// <summary>Sets up an ensemble.</summary>
    /// <param name="problem">
    /// The problem. Its delegates, if it has any, are called from several threads at once.
    /// </param>
    /// <param name="varied">The parameters, and the states whose initial values, differ between members.</param>
    /// <param name="options">
    /// As for one solve, but by default on all cores and with a row at the end only. Progress is told the fraction of
    /// the members that have ended, from any thread.
    /// </param>
    public Ensemble(OdeProblem problem, IReadOnlyList<string> varied, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(varied);
        (this.problem, this.options) = (problem, options ?? new SolveOptions());
        this.varied = varied.Count > 0
            ? new VariedValues(problem, varied, allowsStates: true)
            : throw new ArgumentException("Name at least one parameter or state to vary.", nameof(varied));
        scheduler = new MemberScheduler(problem, this.options, servesHost: false);
    }

    /// <summary>
    /// The start of every member. By default the problem's, which may depend on the parameters, or 0.
    /// </summary>
    public double? From { get; init; }

    /// <summary>The end of every member. By default the problem's, which may depend on the parameters.</summary>
    public double? To { get; init; }

    /// <summary>Whether members share SIMD registers. If not, each is solved alone.</summary>
    public bool UsesLanes => scheduler.UsesLanes;

    /// <summary>Solves some members. One that fails does not stop the rest.</summary>
    /// <param name="values">For one member after the other, a value for each of the varied names.</param>
    /// <param name="reuse">An earlier solution to overwrite, so that batch after batch takes no more memory.</param>
    /// <exception cref="OperationCanceledException">The options' token was set.</exception>
    public EnsembleSolution Solve(ReadOnlySpan<double> values, EnsembleSolution? reuse = null)
    {
        if (values.Length % varied.Count != 0)
        {
            throw new ArgumentException(
                $"{values.Length} values are not {varied.Count} for each member.", nameof(values));
        }

        if (!double.IsFinite(To ?? problem.Interval?.To ?? double.NaN))
        {
            throw new InvalidOperationException("The problem states no end. Set the ensemble's To.");
        }

        EnsembleSolution solution = reuse ?? new EnsembleSolution();
        solution.Open(problem, values.Length / varied.Count);
        scheduler.Run(new Members(this, values.ToArray(), solution), solution.Count);
        options.CancellationToken.ThrowIfCancellationRequested();
        (solution.Statistics, solution.SolvedAlone) = (scheduler.Statistics, scheduler.SolvedAlone);
        solution.Warning = Integrator.WithCaveat(scheduler.Warning, problem.Captured?.Warning);
        return solution;
    }

    private sealed class Members(Ensemble ensemble, double[] values, EnsembleSolution solution) : WorkQueue
    {
        private readonly OdeProblem problem = ensemble.problem;
        private readonly SolveOptions options = ensemble.options;
        private int finished;

        public override string? Describe(Member place)
        {
            solution.Forget(place.Index);
            VariedValues varied = ensemble.varied;
            ReadOnlySpan<double> own = values.AsSpan(place.Index * varied.Count, varied.Count);
            varied.SetParameters(place, own);
            place.TakeInitialState();
            varied.SetStates(place, own);
            (place.IsWholeRun, place.FirstStep) = (true, options.InitialStep ?? 0);
            return SetInterval(place) ? FindNotFinite(place, problem) : "the interval";
        }

        public override void AddRow(
            int member, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> outputs) =>
            solution.AddRow(member, time, state, outputs);

        public override void Assess(int member, double? estimatedError, string? warning) =>
            solution.Assess(member, estimatedError, warning);

        public override void Finish(int member, ReadOnlySpan<double> state, double nextStep) => Count();

        public override void Fail(Member place, SolveFailure failure)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            solution.Fail(place.Index, failure, place.State);
            Count();
        }

        private void Count() => options.Progress?.Report((double)Interlocked.Increment(ref finished) / solution.Count);

        /// <summary>False if the member's own interval is not finite.</summary>
        private bool SetInterval(Member place)
        {
            (double From, double To)? stated = place.StatedInterval();
            (double from, double to) = (ensemble.From ?? stated?.From ?? 0, ensemble.To ?? stated!.Value.To);
            if (place.Rows is not null && place.Interval == (from, to))
            {
                return true;
            }

            (place.Interval, place.Rows) = ((from, to), null);
            if (!double.IsFinite(to - from))
            {
                return false;
            }

            // Where members end at different times, each gets the rows that it lives to see, or else its end.
            double[] times =
                [.. (options.OutputTimes ?? []).Where(t => !place.HasOwnInterval || (t - from) * (t - to) <= 0)];
            place.OutputTimes = options.OutputInterval is not null ? null : times is [] ? [to] : times;
            place.Rows = RowSchedule.For(options with { OutputTimes = place.OutputTimes }, from, to);
            return true;
        }
    }
}
