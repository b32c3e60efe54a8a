using Stepwell.Foundation;
using Stepwell.Periodic;

namespace Stepwell;

// What the search does in a period, and when it stops. The limits were tuned on the problems in its tests.
public sealed partial class PeriodicSearch
{
    // Periods without progress after which noise is blamed, and after which extrapolation is.
    private const int NoisePatience = 12, LeapPatience = 40;

    // A search that has made progress within this many periods is reported as still converging.
    private const int RecentPeriods = 3;

    // A state that has grown by this factor grows without bound.
    private const double Unbounded = 1e40;

    // A stalled change is noise if it is within this many times the estimated noise, and no state has drifted steadily
    // for this many periods.
    private const double NoiseMargin = 100, ShortDrift = 5;

    // Within this many tolerances, divided by ρ − 1 for a slow escape, the search is back on the unstable cycle.
    private const double UnstableCycleRadius = 100;

    // The share of its variation by which f may miss repeating: before the period is wrong, and before it is inexact.
    private const double WrongPeriodMismatch = 0.01, InexactPeriodMismatch = 1e-5;

    // A Floquet multiplier that is below 1 by less than this share of its uncertainty counts as 1.
    private const double NeutralShare = 0.1;

    // A change that keeps three digits over this many periods would take a million to fade.
    private const double LongDrift = 900;

    private void Precondition(AlignedArray vector)
    {
        jacobian?.Apply(map.StateIn(vector));
        options.Preconditioner?.Invoke(map.StateIn(vector));
    }

    private void Search()
    {
        map.Measure(start, end);
        map.Space.Combine(change, [1, -1], [end, start]);
        bool comparesStates = options.Norm == PeriodicNorm.Maximum;
        changes.Add(comparesStates ? map.Largest(change, map.Tolerance) : map.Series!.Compare(map.Tolerance));
        course.Note(end, change, isContinuation: !accelerator.HasLeapt);
        if (Periods < options.MaxPeriods && accelerator.HandlesSetback(start, end, change))
        {
            return;
        }

        accelerator.Learn(start, end, change);
        memory.FirstSize = changes.Count == 1 ? map.Largest(map.Size) : memory.FirstSize;
        bool knowsTheWay = accelerator.HasEstimate || IsDownToNoise(1);
        memory.Distance = knowsTheWay ? map.Largest(accelerator.WayToCycle) : double.PositiveInfinity;
        if (map.StoppedBy is null && !map.TightenFor(accelerator.Gain) && HasConverged())
        {
            memory.Phase = Phase.Checking;
            if (!options.ChecksStability)
            {
                Conclude();
            }
        }
        else if ((Failure = Obstacle()) is null)
        {
            ChooseNextStart();
        }
    }

    private bool IsDownToNoise(double times) => map.Largest(change, map.Noise) <= times;

    private bool HasConverged() => changes[^1] <= 1 && !IsOnUnstableCycle() && (IsSpinUp || IsDownToNoise(1)
        || IsNearCycle() || IsStalledByNoise());

    private bool IsStalledByNoise() =>
        course.Stalled >= NoisePatience && IsDownToNoise(NoiseMargin) && course.SteadyDrift.Periods < ShortDrift;

    /// <summary>
    /// A small change is not enough where the approach is slow. And a relative tolerance grows with a state that
    /// drifts, until any drift would pass it; so the change must stay small when it lasts as long as any was seen to.
    /// </summary>
    private bool IsNearCycle() => accelerator.HasEstimate && map.Largest(accelerator.WayToCycle, map.Tolerance) <= 1
        && (options.Tolerance is not null || accelerator.LargestGain * map.Largest(change, map.Tolerance) <= 1);

    private bool IsOnUnstableCycle()
    {
        if (memory.Multiplier is null)
        {
            return false;
        }

        AlignedArray difference = map.NewVector();
        map.Space.Combine(difference, [1, -1], [end, unstableCycle]);
        return map.Largest(difference, map.Tolerance) * Math.Min(1, memory.Multiplier.Value - 1) < UnstableCycleRadius;
    }

    /// <summary>The reason to give up after this period, if there is one.</summary>
    private SolveFailure? Obstacle()
    {
        int worst = PeriodMap.IndexOfLargest(change, map.Tolerance);
        (int drifter, double driftPeriods) = course.SteadyDrift;
        bool isLast = Periods >= options.MaxPeriods;
        if (map.StoppedBy is { } origin)
        {
            return verdicts.Stopped(origin);
        }

        if ((isLast || map.Largest(change) == 0) && memory.Multiplier is { } multiplier)
        {
            return verdicts.Unstable(multiplier);
        }

        if (accelerator.SeesDrift)
        {
            return verdicts.Drift(worst, change[worst]);
        }

        if ((isLast || map.IsAffine) && driftPeriods > LongDrift)
        {
            return verdicts.Drift(drifter, change[drifter]);
        }

        if (course.RepeatsAfter > 1)
        {
            return verdicts.LongerPeriod(course.RepeatsAfter);
        }

        if (IsRunningAway())
        {
            return verdicts.Grows(PeriodMap.IndexOfLargest(end, map.Noise), accelerator.Multiplier());
        }

        if (IsStalledByNoise() && !IsOnUnstableCycle())
        {
            return verdicts.Noisy(worst, Math.Abs(change[worst]));
        }

        return isLast ? verdicts.OutOfPeriods(Periods, worst, Math.Abs(change[worst]), IsConverging()) : null;
    }

    private bool IsConverging() =>
        course.Stalled < RecentPeriods && accelerator.HasEstimate && accelerator.Multiplier() < 1;

    private bool IsRunningAway() => map.Largest(end) > Unbounded * (1 + memory.FirstSize);

    private void ChooseNextStart()
    {
        if (course.Stalled >= LeapPatience && Periods >= memory.FollowUntil + LeapPatience)
        {
            FollowTheSolution();
        }

        map.Space.Copy(end, start);
        if (!IsSpinUp)
        {
            accelerator.Leap(start, change, mayExtrapolate: Periods >= memory.FollowUntil);
        }
    }

    /// <summary>Leaves extrapolation aside for as long again as the search has taken.</summary>
    private void FollowTheSolution() => memory.FollowUntil = (2 * Periods) + NoisePatience;

    private void CheckStability()
    {
        var probe = new StabilityProbe(map);
        double multiplier = probe.Measure(start, end);
        bool looksAhead = ForcingCheck.NeedsAPeriod(map);
        int? stray = looksAhead ? ForcingCheck.StrayState(map, start, end) : null;
        memory.Multiplier = multiplier;
        memory.OtherPeriods += probe.Periods + (looksAhead ? 1 : 0);
        if (stray is int state)
        {
            Failure = verdicts.WrongPeriod(state);
        }
        else if (multiplier <= 1 + probe.Uncertainty)
        {
            memory.IsNeutral = multiplier > 1 - (NeutralShare * probe.Uncertainty);
            Conclude();
        }
        else if (map.IsAffine || Periods >= options.MaxPeriods)
        {
            Failure = verdicts.Unstable(multiplier);
        }
        else
        {
            // There may be a stable cycle too, which the solution would have found by itself.
            map.Space.Copy(end, unstableCycle);
            start.Span.Clear();
            map.Problem.InitialState.CopyTo(start);
            accelerator.Forget();
            course.Restart();
            FollowTheSolution();
            memory.Phase = Phase.Searching;
        }
    }

    private void Conclude()
    {
        memory.Phase = Phase.Found;
        (int state, double mismatch) = ForcingCheck.WorstEquation(map, map.StateIn(end));
        if (mismatch > WrongPeriodMismatch)
        {
            Failure = verdicts.WrongPeriod(state);
        }
        else if (mismatch > InexactPeriodMismatch)
        {
            Warning = verdicts.InexactPeriod(state, mismatch);
        }
        else
        {
            Warning = memory.IsNeutral ? Verdicts.Neutral : map.Warning;
        }
    }

    /// <summary>A period that fails after a leap is the leap's fault.</summary>
    private void Recover(SolveFailure failure)
    {
        if (failure.Status == SolveStatus.Cancelled)
        {
            Failure = failure;
            return;
        }

        memory.OtherPeriods++;
        if (memory.Phase == Phase.Searching && accelerator.HasLeapt && Periods < options.MaxPeriods)
        {
            accelerator.Retreat(start);
        }
        else
        {
            Failure = Verdicts.InPeriod(Periods, failure);
        }
    }
}
