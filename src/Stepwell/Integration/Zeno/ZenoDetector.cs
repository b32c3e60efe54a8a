using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>The ways in which a run can need infinitely many steps for a finite time.</summary>
internal enum ZenoKind
{
    None,

    /// <summary>Both sides of a jump push the solution back onto it (chattering, a sliding mode).</summary>
    Sliding,

    /// <summary>The events on a jump come ever sooner, as those of a bouncing ball do.</summary>
    Accumulation,

    /// <summary>The events on a jump come steadily, but the run is too long for them all.</summary>
    Endless,

    /// <summary>Events fire each other with no time passing.</summary>
    Circle,

    /// <summary>Steps keep failing at something that is not known as a jump.</summary>
    HiddenChattering,
}

/// <summary>What the <see cref="ZenoDetector"/> has found, when, and on which of the searched jumps.</summary>
internal readonly record struct ZenoDiagnosis(ZenoKind Kind, double Time = 0, int Jump = -1);

/// <summary>
/// Recognises Zeno behaviour, from the crossings of jumps, the rounds of events and the failures of steps. It only
/// diagnoses: <see cref="JumpModes.Respond"/> decides what follows.
/// </summary>
internal sealed class ZenoDetector(JumpModes jumps)
{
    /// <summary>More rounds of events or of switches than this at one instant never end.</summary>
    public const int MostRounds = 1000;

    // Crossings of one jump pile up when this many in a row are this close, relative to the time since the start.
    private const int MostCloseCrossings = 4;
    private const double Close = 1e-9;

    // From one bounce to the next, the tolerance follows their height by at most this factor.
    private const double FastestZoom = 1e-4;

    // A hopeless stretch of steps is chattering if the first share of them fails; or, after so many such stretches in
    // a row, the second. Measured on dry friction written as v/|v|, with Radau and with NDF.
    private const double ManyFailures = 1.0 / 5, SomeFailures = 1.0 / 200;
    private const int MostHopelessStretches = 32;

    private readonly (double Time, int CloseInARow)[] crossings = new (double, int)[jumps.Count];
    private Memory memory;

    /// <summary>If the last interruption was an event, the time since the one before; else infinity.</summary>
    public double EventSpacing => memory.LastWasEvent ? memory.Pace.Spacing : double.PositiveInfinity;

    /// <summary>
    /// Bounces that die away sink below atol, where they would be lost. The tolerance is to shrink by this.
    /// </summary>
    public double Zoom => memory.Zoom;

    public void Begin(double t)
    {
        memory = new Memory { Origin = t, Pace = new CrossingPace(t), Zoom = 1 };
        Array.Fill(crossings, (double.NaN, 0));
    }

    /// <summary>Takes note of the jumps' arguments at a point that the solution has passed through.</summary>
    public void See(AlignedArray arguments) => memory.Bounces.See(arguments[memory.Bounces.Jump]);

    /// <summary>The run is about to cross a discontinuity, which need not be one that was searched for.</summary>
    public void Interrupt(double t) => memory.Bounces.Interrupt(t);

    public ZenoDiagnosis AfterCrossing(int jump, double time)
    {
        bool isClose = Math.Abs(time - crossings[jump].Time) <= Close * Math.Abs(time - memory.Origin);
        crossings[jump] = (time, isClose ? crossings[jump].CloseInARow + 1 : 0);
        return crossings[jump].CloseInARow < MostCloseCrossings ? default : On(jump, time);
    }

    /// <summary>After a crossing at which the step is cut.</summary>
    /// <param name="jump">The jump.</param>
    /// <param name="time">The time of the crossing.</param>
    /// <param name="end">The end of the run.</param>
    /// <param name="heading">If an event fires, the jump's argument a little further on.</param>
    public ZenoDiagnosis AfterInterruption(int jump, double time, double end, double? heading)
    {
        if (!memory.Pace.Add(time, end))
        {
            bool isSteady = !memory.Pace.IsQuickening && heading is not null;
            return isSteady ? new(ZenoKind.Endless, time, jump) : On(jump, time);
        }

        memory.LastWasEvent = heading is not null;
        memory.Zoom = heading is null ? 1 : Math.Max(memory.Pace.Zoom, FastestZoom * memory.Zoom);
        if (heading is double argument)
        {
            memory.Bounces.Add(jump, time, argument);
        }

        return default;
    }

    /// <summary>After a step that was not cut, with the jumps' arguments at its end.</summary>
    public ZenoDiagnosis AfterWholeStep(double time, AlignedArray arguments) =>
        memory.Bounces.HasFallenThrough(time, arguments[memory.Bounces.Jump])
            ? new(ZenoKind.Accumulation, memory.Bounces.Time, memory.Bounces.Jump)
            : default;

    public static ZenoDiagnosis BeforeRound(int round, double time) =>
        round < MostRounds ? default : new(ZenoKind.Circle, time);

    /// <summary>After a long stretch of steps.</summary>
    /// <param name="time">Its end.</param>
    /// <param name="isHopeless">Whether the run will never end at that pace.</param>
    /// <param name="failuresPerStep">How many of its attempts failed.</param>
    /// <param name="isPatient">Whether the user has allowed for a long run.</param>
    public ZenoDiagnosis AfterStretch(double time, bool isHopeless, double failuresPerStep, bool isPatient)
    {
        memory.HopelessStretches = isHopeless && !isPatient ? memory.HopelessStretches + 1 : 0;
        double most = memory.HopelessStretches > MostHopelessStretches ? SomeFailures : ManyFailures;
        return isHopeless && failuresPerStep > most ? new(ZenoKind.HiddenChattering, time) : default;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(crossings.AsSpan());
    }

    private ZenoDiagnosis On(int jump, double time) =>
        new(jumps[jump].ChangesEquations ? ZenoKind.Sliding : ZenoKind.Accumulation, time, jump);

    private struct Memory
    {
        public double Origin, Zoom;
        public CrossingPace Pace;
        public DyingBounces Bounces;
        public int HopelessStretches;
        public bool LastWasEvent;
    }
}
