using static System.FormattableString;

namespace Stepwell.Periodic;

/// <summary>Says why a search has no cycle to give, and what to try.</summary>
internal sealed class Verdicts(PeriodMap map)
{
    public const string Neutral = "Some disturbance of this cycle hardly fades, if at all: a quantity may be "
        + "conserved, or an oscillation undamped. Another initial state may then lead to another cycle, or to none.";

    private string Advice => "Check the signs of the feedbacks"
        + (map.System.Context.IsFixedStep ? ", and that the step is within the method's stability limit." : ".");

    public SolveFailure Unstable(double multiplier) => NoCycle(null, Invariant(
        $"the cycle that repeats is unstable: a disturbance of it grows by a factor of {multiplier:G4} each period. ")
        + $"{Advice} Solve without --periodic to see where the solution goes.");

    public SolveFailure Drift(int state, double change) => NoCycle(state, Invariant(
        $"{Name(state)} drifts by {change:G4} each period, and nothing pulls it back. Look for a source that ")
        + "nothing balances, an undamped resonance, or a state that only counts, and leave such a state out.");

    public SolveFailure Grows(int state, double factor) => NoCycle(state, Invariant(
        $"{Name(state)} grows without bound, by a factor of {factor:G4} each period. {Advice}"));

    public SolveFailure LongerPeriod(int multiple) => NoCycle(null, Invariant(
        $"the solution repeats only every {multiple} periods. Search with the period {multiple * map.Period:G10}."));

    public SolveFailure Stopped(string origin) =>
        NoCycle(null, $"the event at {origin} stops the run within a period. Remove it, or start elsewhere.");

    public SolveFailure WrongPeriod(int state) => NoCycle(state,
        $"the equation of {Name(state)} does not repeat with that period. Give the period of the forcing, "
        + "or start at a time from which on it repeats" + (map.HasEvents ? ", and at which no event is due." : "."));

    public string InexactPeriod(int state, double mismatch) => Invariant(
        $"The equation of {Name(state)} repeats with this period only to {mismatch:G2} of its variation. ")
        + "Give the period with more digits.";

    public SolveFailure Noisy(int state, double change) => NotReached(state, Invariant(
        $"{Name(state)} still changes by {change:G2} in a period, which is the noise of the integration. ")
        + "Ask for a looser tolerance" + (map.System.Context.IsFixedStep ? "." : ", or tighten rtol and atol."));

    public SolveFailure OutOfPeriods(int periods, int state, double change, bool isConverging) => NotReached(state,
        Invariant($"{Name(state)} still changes by {change:G2} in a period after {periods} of them, ") + (isConverging
            ? "though less and less. Allow more periods, or loosen the tolerance."
            : "with no sign of settling. There may be no stable cycle: the solution may drift, be chaotic, or "
                + "oscillate with a period of its own. Solve without --periodic to see, or allow more periods."));

    public static SolveFailure InPeriod(int period, SolveFailure failure) => new(
        failure.Status, failure.Time, failure.State,
        Invariant($"Period {period} of the search failed. {failure.Message}"), failure.Exception);

    private SolveFailure NoCycle(int? state, string reason) => new(
        SolveStatus.NoStableCycle, map.From, state % map.Problem.Size,
        Invariant($"There is no stable cycle of period {map.Period:G10}: {reason}"));

    private SolveFailure NotReached(int state, string reason) => new(
        SolveStatus.CycleNotReached, map.From, state % map.Problem.Size,
        Invariant($"The cycle of period {map.Period:G10} was not reached: {reason}"));

    private string Name(int state) => map.Problem.StateNames[state % map.Problem.Size];
}
