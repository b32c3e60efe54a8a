using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Fits the automatic tolerances to the states. A state's atol is the default times the largest size that it has had,
/// if that is below 1. A state whose small values may matter is a seed as well. Neither goes below rounding.
/// </summary>
/// <remarks>
/// A state that leaves zero has no size yet, and no step across the corner where it starts has a small relative error.
/// So a step with the default tolerances scouts ahead, and is repeated with the sizes that it found. The same is done
/// after repeated failures. The numbers were tuned on the tests.
/// </remarks>
internal sealed class ScaleGuard
{
    // The tolerance within a scouted stretch, as a share of the change that the scout saw.
    private const double ShareOfScouted = 1e-8;

    // A scout stands if the tolerances that it leads to are within this factor of those it had.
    private const double Slack = 10;

    // It also stands after so many scouts or failures from one start. The step is then so short that it is of no
    // account, and a start like that of √t has no digits to give.
    private const int MostScouts = 12, MostFailuresToRepeat = 40;

    // The repeat of a scout is this much shorter, so that it stays within the scouted stretch.
    private const double Shortening = 0.9;

    // The tolerance is at least this many times the noise of a step, and that bound falls by the factor in a survey.
    private const double NoiseMargin = 1e3, NoiseFading = 0.1;

    // The rounding of other states raises a tolerance to at most this share of the largest one, with a smaller margin.
    private const double RoundingShare = 1e-12, RoundingMargin = 100;

    // Noise is measured in every survey while it sets a tolerance or steps fail, and otherwise in one of so many.
    private const int SurveysBetweenProbes = 8;

    // A seed is let go after this many surveys below its atol, unless it is a population or has been seen to grow.
    // A scout that it has made necessary counts as the second number of surveys.
    private const int MostSurveysBelow = 1000, SurveysPerScout = 100;

    // A state that still falls fast in failing steps of this share of the time gone by is not decaying, but reaching
    // zero at a singular point. It is let go at once.
    private const double Creeping = 1e-8;

    private readonly SolveContext context;
    private readonly ErrorScale scale;
    private readonly SmallStates? smallStates;
    private readonly RoundingProbe probe;
    private readonly int[] fields;
    private readonly Record[] records;
    private readonly AlignedArray sizes, ages, ranges;
    private readonly Forecast? forecast;
    private readonly bool canSettle;
    private readonly bool[]? mayMatter;
    private Memory memory;

    public ScaleGuard(OdeProblem problem, OdeSystem system, MatrixStructure? structure, int[] fields)
    {
        (context, scale) = (system.Context, system.Context.Scale);
        probe = new RoundingProbe(system);
        this.fields = fields;
        records = new Record[problem.Size];
        (sizes, ages, ranges) = (context.NewVector(), context.NewVector(), context.NewVector());
        bool canForecast = problem.Mass is null && fields.Contains(-1);
        forecast = structure is not null && canForecast ? new Forecast(context, structure) : null;
        canSettle = structure is not null && problem is
        {
            Mass: null, Events.Count: 0, Compiled: { AsWritten.IsAutonomous: true, Model: { Events: [], Outputs: [] } },
            Compiled.SmallStates.IsSingularAtZero: false,
        };
        smallStates = problem.Compiled?.SmallStates;
        mayMatter = smallStates?.MayMatter;
    }

    /// <summary>Whether every step has to be reviewed, and not only those of a survey.</summary>
    public bool IsAlert => memory.IsScouting || memory.HasUnscaled;

    public void Begin(double t)
    {
        memory = new Memory { Origin = t };
        ranges.Span.Clear();
        for (int i = 0; i < records.Length; i++)
        {
            records[i] = new Record { First = context.End[i] };
        }
    }

    /// <summary>Takes up the state in the context's End, and the parameters.</summary>
    public void TakeUp(bool afterJump)
    {
        // An event often leaves a state on its way through zero, where digits would ask for a needlessly short step.
        AskModel();
        memory.IsSettled = memory.IsScouting = afterJump;
        memory.IsLoose = false;
        Fit(context.End);
    }

    /// <summary>True if it has changed the tolerances, so that the same step is worth another attempt.</summary>
    public bool AfterFailure(AttemptedStep step)
    {
        const int FailureWeight = 2, FailuresToScout = 4, FailuresInARowToProbe = 3;
        memory.HasFailed = true;
        memory.Scouts = step.Failures == 0 ? 0 : memory.Scouts;
        memory.Trouble += FailureWeight;
        if (memory.IsLoose && step.Failures >= FailuresInARowToProbe)
        {
            TakeRoundingOfLargeStates(step);
            Loosen();
        }

        if (memory.IsLoose || memory.Trouble < FailuresToScout)
        {
            return false;
        }

        memory.IsScouting = memory.IsLoose = true;
        return Loosen();
    }

    public void NoteSuccess() => memory.Trouble = Math.Max(0, memory.Trouble - 1);

    /// <param name="step">The step.</param>
    /// <param name="isSurvey">Whether a survey is due.</param>
    /// <param name="isGrowing">Whether a mode was growing at the last look.</param>
    public Verdict Review(AttemptedStep step, bool isSurvey, bool isGrowing)
    {
        NoteSuccess();
        bool isScout = memory.IsScouting || (memory.HasUnscaled && HasLeftZero());
        if (!isScout && !isSurvey)
        {
            return Verdict.Pass;
        }

        bool isPast = (step.Time - memory.ScoutedUntil) * step.Length >= 0, hasNoise = false;
        bool isCreeping = memory.HasFailed && Math.Abs(step.Length / (step.Time - memory.Origin)) < Creeping;
        for (int i = 0; i < records.Length; i++)
        {
            ref Record record = ref records[i];
            double size = Math.Abs(context.Start[i]);
            double change = isScout ? Math.Abs(context.End[i] - context.Start[i]) : 0;
            record.Scouted = Math.Max(isPast ? 0 : record.Scouted, ShareOfScouted * change);
            hasNoise |= record.Noise > scale.Relative * size;
            record.Noise *= NoiseFading;
            int cost = memory.IsLoose && change > size ? SurveysPerScout : 1;
            cost = isCreeping && Slack * Math.Abs(context.End[i] - context.Start[i]) > size ? MostSurveysBelow : cost;
            record.SurveysBelow = size < Slack * scale.Absolute[i] ? record.SurveysBelow + cost : 0;
        }

        if (isScout || hasNoise || memory.HasFailed || ++memory.Surveys % SurveysBetweenProbes == 0)
        {
            TakeNoise(probe.Along(step, ranges), isRounding: false);
            TakeRoundingOfLargeStates(step);
        }

        if (isScout)
        {
            memory.ScoutedUntil = step.Time + step.Length;
            memory.Trouble = 0;
        }

        memory.IsScouting = memory.IsLoose = memory.HasFailed = false;
        memory.IsSettled = canSettle && !isGrowing && IsAtRest(step);
        LookAhead(step);
        Fit(context.Start);
        memory.Scouts = (step.Failures == 0 ? 0 : memory.Scouts) + (isScout ? 1 : 0);
        bool mayRepeat = isScout && memory.Scouts < MostScouts && step.Failures < MostFailuresToRepeat;
        return mayRepeat && WasTooLoose() ? Verdict.Retry(Fault.Rescaled, Shortening) : Verdict.Pass;
    }

    /// <summary>Which states may matter depends on the signs of the parameters and of the states.</summary>
    public void AskModel() => memory.HasOtherSigns |=
        mayMatter is not null && !smallStates!.HasUsualSigns(context.Bindings.Parameters, context.End, scale.Stated);

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(records.AsSpan());
        archive.Sync(ranges);
    }

    private int Owner(int state) => fields[state] < 0 ? state : fields[state];

    /// <summary>
    /// Whether each state is below its atol, or would keep its value to the end at its present speed.
    /// </summary>
    private bool IsAtRest(AttemptedStep step)
    {
        for (int i = 0; i < records.Length; i++)
        {
            double size = Math.Abs(context.End[i]), move = Math.Abs(context.End[i] - context.Start[i]);
            if (size > scale.Absolute[i] && move * (step.TimeLeft / step.Length) > Math.Sqrt(scale.Relative) * size)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Renews the <see cref="Forecast"/> for the states that have only ever risen from zero.</summary>
    private void LookAhead(AttemptedStep step)
    {
        bool isAnyRising = false;
        for (int i = 0; forecast is not null && i < records.Length; i++)
        {
            ref Record record = ref records[i];
            double before = Math.Abs(context.Start[i]), after = Math.Abs(context.End[i]);
            if (scale.IsUnscaled(i))
            {
                (record.IsRising, record.RisingSince) = (fields[i] < 0, step.Time);
            }

            // The rise is over once it is slower than the square root of time, or the state is in plain sight.
            double age = Math.Abs(step.Time + step.Length - record.RisingSince);
            bool isUncontrolled = after < Slack * scale.Absolute[i];
            bool isSteep = 2 * (after - before) * age > after * Math.Abs(step.Length);
            record.IsRising &= isUncontrolled || (isSteep && after < 1);
            record.Expected = 0;
            ages[i] = record.IsRising ? age : 0;
            isAnyRising |= record.IsRising && after > 0;
        }

        if (isAnyRising)
        {
            AlignedArray expected = forecast!.Of(step, ages);
            for (int i = 0; i < records.Length; i++)
            {
                records[i].Expected = records[i].IsRising ? expected[i] : 0;
            }
        }
    }

    private bool HasLeftZero()
    {
        for (int i = 0; i < records.Length; i++)
        {
            if (scale.IsUnscaled(i) && context.End[i] != 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a state that moved in the step had a far larger tolerance than it has now.</summary>
    private bool WasTooLoose()
    {
        for (int i = 0; i < records.Length; i++)
        {
            double size = Math.Max(Math.Abs(context.Start[i]), Math.Abs(context.End[i]));
            double absolute = Math.Min(scale.Absolute[i], scale.SeedFloors[i] + (scale.SeedAccuracy * size));
            if (context.End[i] != context.Start[i]
                && Slack * (absolute + (scale.Relative * size)) * context.Weights[i] < 1)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Gives every state at least the default tolerance. True if that is far more than one had.</summary>
    private bool Loosen()
    {
        bool matters = false;
        for (int i = 0; i < records.Length; i++)
        {
            if (scale.IsAutomatic(i))
            {
                matters |= scale.Stated[i] * context.Weights[i] > Slack;
                double absolute = Math.Max(scale.Stated[i], records[i].Noise);
                scale.Set(i, absolute, absolute, hasSize: !scale.IsUnscaled(i));
            }
        }

        return matters;
    }

    /// <summary>Even the default tolerance may be finer than the rounding of a model in large units.</summary>
    private void TakeRoundingOfLargeStates(AttemptedStep step)
    {
        if (RoundingShare * scale.LargestState > OdeProblem.DefaultAbsoluteTolerance)
        {
            TakeNoise(probe.AtStart(step), isRounding: true);
        }
    }

    /// <param name="noise">By how much it moves each state in a step.</param>
    /// <param name="isRounding">Whether it is only that of the states, which alone can outweigh the default.</param>
    private void TakeNoise(AlignedArray noise, bool isRounding)
    {
        // Noise that is below a state's own digits shrinks with the state, and must not stop a decay.
        const double Significant = 0.01;
        for (int i = 0; i < records.Length; i++)
        {
            double bound = (isRounding ? RoundingMargin : NoiseMargin) * Math.Abs(noise[i]);
            double size = Math.Abs(context.Start[i]);
            if (bound > Significant * scale.SeedAccuracy * size && double.IsFinite(bound))
            {
                double most = isRounding ? RoundingShare * scale.LargestState : scale.Stated[i];
                records[i].Noise = Math.Max(records[i].Noise, Math.Min(bound, most));
                records[i].MostNoise = Math.Max(records[i].MostNoise, records[i].Noise);
            }
        }
    }

    private void Fit(AlignedArray y)
    {
        sizes.Span.Clear();
        for (int i = 0; i < records.Length; i++)
        {
            ranges[i] = double.MaxNative(ranges[i], Math.Abs(y[i] - records[i].First));
            ref Record owner = ref records[Owner(i)];
            sizes[Owner(i)] = double.MaxNative(sizes[Owner(i)], Math.Abs(y[i]));
            scale.Peaks[Owner(i)] = double.MaxNative(scale.Peaks[Owner(i)], Math.Abs(y[i]));
            owner.Scouted = double.MaxNative(owner.Scouted, records[i].Scouted);
            scale.LargestState = double.MaxNative(scale.LargestState, Math.Abs(y[i]));
        }

        memory.HasUnscaled = false;
        for (int i = 0; i < records.Length; i++)
        {
            if (scale.IsAutomatic(i))
            {
                FitState(i);
            }
        }
    }

    private void FitState(int state)
    {
        ref Record record = ref records[state];
        (double peak, double scouted) = (scale.Peaks[Owner(state)], records[Owner(state)].Scouted);
        scale.Peaks[state] = peak;
        double stated = scale.Stated[state];
        bool isUnscaled = peak == 0 && scouted == 0;
        memory.HasUnscaled |= isUnscaled;
        double absolute = isUnscaled ? stated : stated * Math.Min(1, peak);
        double floor = isUnscaled ? stated : absolute * scale.Depth(state);
        bool matters = mayMatter?[state] == true || (fields[state] < 0 && (mayMatter is null || memory.HasOtherSigns));
        bool isAffordable = record.SurveysBelow < MostSurveysBelow || scale.Depth(state) < 1;
        if (matters && isAffordable && !isUnscaled && !memory.IsSettled)
        {
            // A field is followed down as a whole.
            floor = fields[state] < 0 ? 0 : Math.Min(floor, stated * sizes[fields[state]]);
        }

        double least = Math.Max(record.Noise, Math.Min(Math.Max(scouted, stated * record.Expected), stated));

        // A state that has never been far above its noise is noise, and nobody is to ask for its digits.
        absolute = Math.Max(absolute, peak < NoiseMargin * record.MostNoise ? record.MostNoise : 0);
        scale.Set(state, Math.Max(absolute, least), Math.Max(floor, least), hasSize: !isUnscaled);
    }

    /// <summary>What is known of a state. The first state of a field holds the sizes for all of it.</summary>
    private struct Record
    {
        public double First, Scouted, Expected, Noise, MostNoise, RisingSince;
        public int SurveysBelow;
        public bool IsRising;
    }

    private struct Memory
    {
        public double Origin, ScoutedUntil;
        public int Trouble, Surveys, Scouts;
        public bool IsScouting, IsLoose, HasUnscaled, HasFailed, HasOtherSigns, IsSettled;
    }
}
