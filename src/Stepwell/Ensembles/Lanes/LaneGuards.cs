using Stepwell.Foundation;
using Stepwell.Integration;
using Stepwell.Kernels;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>
/// What no error estimate sees, for one lane at a time: a growing mode below atol, as in <see cref="GrowthGuard"/>, and
/// a state that wrongly falls below zero, as in <see cref="StateBounds"/>. The stepper says when to look.
/// </summary>
internal sealed unsafe class LaneGuards
{
    private const int MostRepairs = 6;

    private readonly LaneStepper stepper;
    private readonly int[] blocks;
    private readonly bool[] isGrowing;
    private readonly bool[] signsHaveMeaning = new bool[Hardware.Width];
    private readonly MemberArray clipped;
    private readonly AlignedArray endTimes = new(Hardware.Width);

    public LaneGuards(LanePlan plan, LaneStepper stepper)
    {
        (this.stepper, blocks, isGrowing) = (stepper, plan.Structure.Blocks, new bool[plan.Problem.Size]);
        Absolute = Array.ConvertAll(
            plan.Problem.AbsoluteTolerancesFor(plan.Options), atol => Math.Max(atol, ErrorScale.SmallestAbsolute));
        Least = Array.ConvertAll(Absolute, _ => double.NegativeInfinity);
        foreach (int state in plan.Problem.NonNegative)
        {
            Least[state] = 0;
        }

        (SeedFloors, Floors, clipped) = (stepper.NewVector(), stepper.NewVector(), stepper.NewVector());
    }

    public double[] Absolute { get; }

    /// <summary>0 for a state that is declared non-negative, and −∞ for the rest.</summary>
    public double[] Least { get; }

    /// <summary>As in <see cref="ErrorScale"/>.</summary>
    public MemberArray SeedFloors { get; }

    /// <summary>What a step may not end below: rounding for a declared state, −atol for a watched one, or −∞.</summary>
    public MemberArray Floors { get; }

    public void BeginMember(int lane, ReadOnlySpan<double> y, bool marksSeeds)
    {
        SeedFloors.Put(lane, Absolute);
        for (int i = 0; marksSeeds && i < y.Length; i++)
        {
            MarkSeed(i, lane, 10 * y[i]);
        }
    }

    /// <summary>Makes a state the lane's start. False if it is not finite, or negative where it must not be.</summary>
    public bool TakeState(int lane, Span<double> y, MassMatrix? mass)
    {
        bool watches = signsHaveMeaning[lane] = mass is null || (mass.IsDiagonal && IsPositive(mass));
        (double largest, bool isValid) = (0, true);
        for (int i = 0; i < y.Length; i++)
        {
            isValid &= double.IsFinite(y[i]) && y[i] >= Least[i] - Absolute[i];
            y[i] = double.MaxNative(y[i], Least[i]);
            largest = double.MaxNative(largest, Math.Abs(y[i]));
        }

        double rounding = largest > 0 ? 2e-16 * largest : double.PositiveInfinity;
        for (int i = 0; i < y.Length; i++)
        {
            Floors[i, lane] = Least[i] == 0 ? -double.MinNative(1e-3 * Absolute[i], rounding)
                : watches && y[i] >= 0 ? -Absolute[i]
                : double.NegativeInfinity;
        }

        stepper.Start.Put(lane, y);
        return isValid;
    }

    /// <summary>Whether the step outran a growing mode that is excited. Its states are then marked as seeds.</summary>
    public bool OutrunsGrowth(int lane)
    {
        if (!signsHaveMeaning[lane])
        {
            return false;
        }

        Array.Clear(isGrowing);
        int[] states = stepper.Plan.Lu.PivotColumns;
        for (int k = 0; k < states.Length; k++)
        {
            isGrowing[blocks[states[k]]] ^= !(stepper.System.Factors[k, lane] > 0);
        }

        bool isExcited = false;
        for (int i = 0; i < blocks.Length; i++)
        {
            if (isGrowing[blocks[i]] && stepper.End[i, lane] != stepper.Start[i, lane])
            {
                isExcited = true;
                MarkSeed(i, lane, stepper.Start[i, lane]);
            }
        }

        return isExcited;
    }

    /// <summary>
    /// Whether a step that ended below a floor is to be tried again. If the slopes at zero show that a watched state
    /// truly crosses, those that are negative are no longer watched.
    /// </summary>
    public bool Overshoots(int lane, int failures)
    {
        bool isWatchedBelow = false;
        for (int i = 0; i < Least.Length; i++)
        {
            isWatchedBelow |= stepper.End[i, lane] < Floors[i, lane];
            clipped[i, lane] = IsWatched(i, lane) ? Math.Max(stepper.End[i, lane], 0) : stepper.End[i, lane];
        }

        bool crossingIsReal = isWatchedBelow && (failures >= MostRepairs || FallsAtZero(lane));
        for (int i = 0; i < Least.Length && isWatchedBelow; i++)
        {
            if (IsWatched(i, lane) && stepper.End[i, lane] < 0 && crossingIsReal)
            {
                Floors[i, lane] = double.NegativeInfinity;
            }
            else if (stepper.End[i, lane] < Floors[i, lane])
            {
                stepper.Start[i, lane] = Math.Max(stepper.Start[i, lane], 0);
            }
        }

        // The clearance does not tell whether a declared state was below its floor too.
        return !crossingIsReal || stepper.Plan.Problem.NonNegative.Count > 0;
    }

    private static bool IsPositive(MassMatrix diagonal) =>
        diagonal.Values.Length == diagonal.Size && Array.TrueForAll(diagonal.Values, entry => entry > 0);

    private bool IsWatched(int state, int lane) => Least[state] != 0 && double.IsFinite(Floors[state, lane]);

    private bool FallsAtZero(int lane)
    {
        endTimes[lane] = stepper.Times[lane] + stepper.Steps[lane];
        stepper.EvaluateSlope(endTimes.Pointer, clipped);
        for (int i = 0; i < Least.Length; i++)
        {
            if (IsWatched(i, lane) && stepper.End[i, lane] < 0 && !(stepper.Slope[i, lane] >= 0))
            {
                return true;
            }
        }

        return false;
    }

    private void MarkSeed(int state, int lane, double value) =>
        SeedFloors[state, lane] = ErrorScale.SeedFloor(SeedFloors[state, lane], Absolute[state], value);
}
