using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>Notices a member that comes near a jump or an event that depends on its state.</summary>
internal sealed class LaneWatch(LanePlan plan)
{
    /// <summary>Between the stages an argument may go further than at them, by this much of its range.</summary>
    private const double Overhang = 0.25;

    private readonly (int Switch, Jump Jump)[] jumps = [.. plan.Model.Jumps.Index().Where(pair => !pair.Item.IsTimed)];

    public MemberArray Arguments { get; } = new(plan.Model.SearchedNodes.Length);

    /// <summary>
    /// With <see cref="Highest"/>, the range of each argument over the stages and both ends of the step.
    /// </summary>
    public MemberArray Lowest { get; } = new(plan.Model.SearchedNodes.Length);

    public MemberArray Highest { get; } = new(plan.Model.SearchedNodes.Length);

    /// <summary>Whether every argument has kept clear of the ends of its side throughout the step.</summary>
    public bool StaysClear(int lane, double[] sides)
    {
        for (int k = 0; k < jumps.Length; k++)
        {
            (int number, Jump jump) = jumps[k];
            double margin = Overhang * (Highest[k, lane] - Lowest[k, lane]);
            if (!double.IsFinite(margin + Arguments[k, lane])
                || jump.SideOf(Lowest[k, lane] - margin) != sides[number]
                || jump.SideOf(Highest[k, lane] + margin) != sides[number])
            {
                return false;
            }
        }

        return true;
    }
}
