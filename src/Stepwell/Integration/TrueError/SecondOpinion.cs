using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Checks the points that the estimate suspects against a more accurate run, so that a run that is right does not warn.
/// That run is made only if there are suspects, and only once somebody asks for the verdict.
/// </summary>
internal sealed class SecondOpinion(OdeProblem problem, SolveContext context, bool reserves = false)
{
    // A run is not checked once its evaluations times its unknowns pass this, which takes some seconds.
    private const double MostWork = 2e8;

    private const double Tightening = 1e-3, TightestTolerance = 1e-13;

    // The other run goes to each point in so many pieces, so that its steps differ even where no tolerance binds them.
    private const int Pieces = 16;

    // It may take this many times the steps of the run, and so many more.
    private const long StepsPerStep = 30, SpareSteps = 100_000;

    // A stop that comes within this share of the time gone by is the same stop.
    private const double SameStop = 1e-3;

    // The end of a step is far off at this share of a state's size. That size is at least the second share of the
    // largest that the run has seen: a state that is only just rising from zero has not left its solution.
    private const double FarOff = 0.1, ShareOfPeak = 0.01;

    private readonly AlignedArray start = context.NewVector();
    private Integrator? other;
    private Memory memory;

    public Suspects Rows { get; } = new(problem.Size + problem.OutputNames.Count, reserves);

    public Suspects Steps { get; } = new(problem.Size + problem.OutputNames.Count);

    /// <summary>The first place that the check has borne out.</summary>
    public Doubt Confirmed => memory.Confirmed;

    /// <summary>The largest difference that it has found, in the measure of <see cref="ErrorEstimate"/>.</summary>
    public double Error => memory.Error;

    /// <summary>Where the other run has met a pole, the edge of a domain or a blow-up; or null.</summary>
    public double? EndOfSolution => memory.HasEnded ? memory.End : null;

    public bool HasCompared => memory.Work.RhsEvaluations > 0;

    public Counters Work => memory.Work;

    /// <summary>Whether the run so far can be solved again: nothing but its own equations has acted on it.</summary>
    public bool IsPossible => memory.IsPossible;

    private long MostSteps => SpareSteps + (StepsPerStep * context.Counters.Steps);

    /// <summary>Notes the start of a run, whose state is in the context's End.</summary>
    public void Begin(double from, bool isInitial, bool isPossible)
    {
        (memory, other) = (new Memory { From = from, IsInitial = isInitial, IsPossible = isPossible }, null);
        context.Space.Copy(context.End, start);
        Rows.Clear();
        Steps.Clear();
    }

    public void GiveUp() => memory.IsPossible = false;

    /// <summary>Checks the suspects up to the last row, and says whether that could be done.</summary>
    public bool Check(double lastRow, double end)
    {
        (int rows, int steps) = (0, 0);
        double direction = end < memory.From ? -1 : 1;
        while (IsPossible)
        {
            bool hasStep = steps < Steps.Count && (lastRow - Steps[steps].Time) * direction >= 0;
            if (hasStep && (rows == Rows.Count || (Rows[rows].Time - Steps[steps].Time) * direction >= 0))
            {
                Compare(Steps, steps++, end);
            }
            else if (rows < Rows.Count)
            {
                Compare(Rows, rows++, end);
            }
            else
            {
                break;
            }
        }

        Rows.Drop(rows);
        Steps.Drop(steps);
        return IsPossible;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(start);
        Rows.Persist(archive);
        Steps.Persist(archive);
        other = archive.IsLoading ? null : other;
    }

    private void Compare(Suspects suspects, int k, double end)
    {
        Suspects.Point point = suspects[k];
        double elapsed = Math.Abs(point.Time - memory.From), slack = SameStop * elapsed;
        double late = end < memory.From ? Math.Max(point.Time - slack, end) : Math.Min(point.Time + slack, end);
        memory.IsPossible = TryAdvance(point.IsStop ? late : point.Time, end);
        if (!IsPossible)
        {
            return;
        }

        bool hasStopped = other!.StoppedBy is not null;
        bool stopsElsewhere = hasStopped ? Math.Abs(other.Time - point.Time) > slack : point.IsStop;
        if (hasStopped && !stopsElsewhere && !point.IsStop)
        {
            return;
        }

        bool isRow = suspects == Rows;
        Span<double> sizes = suspects.Sizes(k);
        for (int i = 0; !isRow && i < context.Size; i++)
        {
            sizes[i] = Math.Max(sizes[i], ShareOfPeak * context.Scale.Peaks[i]);
        }

        (double error, Doubt found) = Difference(suspects.Values(k), sizes, point.Doubt);
        if (stopsElsewhere && found.Loss < point.Doubt.Loss)
        {
            (error, found) = (Math.Min(point.Doubt.Loss, 1), point.Doubt);
        }

        bool isWrong = isRow ? IsWrongRow(point, found.Loss, elapsed) : HasLeft(point, found.Loss, elapsed);
        memory.Error = Math.Max(memory.Error, isRow ? error : isWrong ? Math.Min(error, 1) : 0);
        memory.Confirmed = isWrong && Confirmed.Loss == 0 ? found : Confirmed;
    }

    private bool IsWrongRow(Suspects.Point row, double loss, double elapsed)
    {
        bool isOff = loss > ErrorEstimate.TwoDigits;
        memory.TimeOfWrongRows += isOff ? row.Duration : 0;
        return isOff && (row.IsAskedFor || memory.TimeOfWrongRows > ErrorEstimate.SuspectShareOfTime * elapsed);
    }

    /// <summary>
    /// Where rounding is what grows, both runs may leave the solution at nearly the same time. So it takes close
    /// agreement to refute an estimate that is far off.
    /// </summary>
    private bool HasLeft(Suspects.Point step, double loss, double elapsed)
    {
        double close = ErrorEstimate.SuspectRow(ErrorEstimate.ToleranceOf(context));
        bool isOff = loss > (step.Doubt.Loss > ErrorEstimate.FarOff ? close : FarOff);
        memory.TimeOff += isOff ? step.Duration : 0;
        return isOff && memory.TimeOff > ErrorEstimate.ShareOfTimeOff * elapsed;
    }

    /// <summary>The error of the states, and the column that has lost the most.</summary>
    private (double Error, Doubt Found) Difference(Span<double> values, Span<double> sizes, Doubt suspected)
    {
        ReadOnlySpan<double> state = other!.State, outputs = other.Outputs;
        Doubt found = suspected with { Loss = 0 };
        for (int i = 0; i < values.Length; i++)
        {
            double exact = i < state.Length ? state[i] : outputs[i - state.Length];
            double loss = Math.Abs(values[i] - exact) / sizes[i];
            found = loss > found.Loss ? found with { Loss = loss, Column = i } : found;
        }

        return (Beside.Worst(values, state, context.Scale.Stated, ErrorEstimate.ToleranceOf(context)).Error, found);
    }

    private bool TryAdvance(double time, double end)
    {
        if (other is null && (double)context.Counters.RhsEvaluations * context.Size > MostWork)
        {
            return false;
        }

        Integrator run = Begun(end);
        Counters before = run.System.Context.Counters;
        try
        {
            for (int left = Pieces; left > 0 && run.StoppedBy is null; left--)
            {
                double next = left == 1 ? time : run.Time + ((time - run.Time) / left);
                bool isAhead = (next - run.Time) * run.Loop.Direction >= 0;
                if (run.System.Context.Counters.Steps > MostSteps || (isAhead && !run.TryAdvanceTo(next)))
                {
                    memory.HasEnded = run.Status is SolveStatus.NotFinite or SolveStatus.BlowUp;
                    memory.End = run.Time;
                    return false;
                }
            }

            return true;
        }
        finally
        {
            Counters after = run.System.Context.Counters;
            memory.Work.RhsEvaluations += after.RhsEvaluations - before.RhsEvaluations;
            memory.Work.JacobianEvaluations += after.JacobianEvaluations - before.JacobianEvaluations;
            memory.Work.Factorizations += after.Factorizations - before.Factorizations;
        }
    }

    /// <summary>A run that let a state go below its atol would share the blind spot.</summary>
    private static IEnumerable<int> Seeds(Suspects suspects) =>
        Enumerable.Range(0, suspects.Count).Select(k => suspects[k].Doubt.Seed).Where(seed => seed >= 0);

    private Integrator Begun(double end)
    {
        if (other is null)
        {
            double tolerance = ErrorEstimate.ToleranceOf(context);
            double factor = Math.Clamp(TightestTolerance / tolerance, Tightening, 1);
            SolveOptions options = GlobalTolerance.ForReference(context.Options) with
            {
                RelativeTolerance = factor * tolerance,
                AbsoluteTightening = factor * context.Options.AbsoluteTightening,
                StatesWithoutFloor = [.. Seeds(Rows), .. Seeds(Steps)],
                MaxSteps = MostSteps,
                Threads = context.Space.Workers.Count,
            };
            other = context.MakeLate(() => new Integrator(problem, memory.From, end, options));
            other.Reset((memory.From, end), context.Bindings.Parameters, start, memory.IsInitial);
        }

        other.CancellationToken = context.Cancellation;
        return other;
    }

    private struct Memory
    {
        public double From, End, Error, TimeOff, TimeOfWrongRows;
        public Doubt Confirmed;
        public Counters Work;
        public bool IsInitial, IsPossible, HasEnded;
    }
}
