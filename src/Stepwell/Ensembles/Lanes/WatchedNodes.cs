using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Structure;

namespace Stepwell.Ensembles;

/// <summary>
/// The nodes whose ranges over a step the lanes find together, so that a single member is looked at only if there is
/// a reason: the arguments of searched jumps, the radicands, and the inputs of sharp terms.
/// </summary>
internal sealed class WatchedNodes
{
    /// <summary>
    /// Between the stages a node that reads a state may go further than at them, by this much of its range.
    /// </summary>
    private const double Overhang = 0.25;

    private readonly double[] overhangs;

    public WatchedNodes(FrozenModel model, int[] radicands)
    {
        int[] ofEquations = model.SharpEquations?.Terms is { } terms ? terms.Inputs[..terms.ArgumentInputs] : [];
        Nodes = [.. model.SearchedNodes, .. radicands, .. ofEquations, .. model.SharpArguments?.Terms.Inputs ?? []];
        Jumps = [.. model.Jumps.Index().Where(pair => !pair.Item.IsTimed)];
        FirstRadicand = Jumps.Length;
        FirstOfEquations = FirstRadicand + radicands.Length;
        FirstOfArguments = FirstOfEquations + ofEquations.Length;
        overhangs = Array.ConvertAll(
            Nodes, node => model.Graph.DependenceOf(node).HasFlag(Dependence.State) ? Overhang : 0);
    }

    public int[] Nodes { get; }

    /// <summary>The searched jumps, whose arguments are the first nodes.</summary>
    public (int Switch, Jump Jump)[] Jumps { get; }

    public int FirstRadicand { get; }

    /// <summary>Where the inputs of the equations' sharp terms begin.</summary>
    public int FirstOfEquations { get; }

    /// <summary>Where those of the sharp terms in the jumps' arguments begin.</summary>
    public int FirstOfArguments { get; }

    /// <summary>The range of one node over a lane's last attempt.</summary>
    public Interval Range(MemberStepper stepper, int node, int lane)
    {
        var atStages = new Interval(stepper.Lowest[node, lane], stepper.Highest[node, lane]);
        return atStages.Widened(overhangs[node] * atStages.Width);
    }
}
