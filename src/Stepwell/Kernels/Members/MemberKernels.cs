using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>The kernels of M y' = f(t, y) with a member of an ensemble in each lane, shared by all threads.</summary>
internal sealed class MemberKernels
{
    /// <param name="graph">Holds the nodes.</param>
    /// <param name="rightSide">The nodes of f.</param>
    /// <param name="derivatives">Those of J in the order of the pattern, and then of ∂f/∂t unless that is zero.</param>
    /// <param name="watched">Those whose ranges over each step are wanted.</param>
    /// <param name="parameters">The number of parameters.</param>
    public MemberKernels(ExpressionGraph graph, int[] rightSide, int[] derivatives, int[] watched, int parameters)
    {
        (Size, Parameters, Watched) = (rightSide.Length, parameters, watched.Length);
        WatchesStates = Array.Exists(watched, node => graph.DependenceOf(node).HasFlag(Dependence.State));
        Formula = new MemberFormula(graph, [.. rightSide, .. derivatives, .. watched], parameters);
        RightSide = Formula.Kernel(0, Size, adds: true);
        Linearization = Formula.Kernel(Size, derivatives.Length);
        Watch = Formula.Kernel(Size + derivatives.Length, Watched);
    }

    public int Size { get; }

    public int Parameters { get; }

    public required int Switches { get; init; }

    /// <summary>The number of watched nodes.</summary>
    public int Watched { get; }

    /// <summary>Whether any of them depends on a state. The others are linear in t.</summary>
    public bool WatchesStates { get; }

    public required bool IsAutonomous { get; init; }

    /// <summary>The pattern of shift·M − J.</summary>
    public required SparsityPattern Pattern { get; init; }

    /// <summary>The pattern of M, and where its entries are in <see cref="Pattern"/>; null for the identity.</summary>
    public required (SparsityPattern Pattern, int[] Positions)? Mass { get; init; }

    public required MemberLu Lu { get; init; }

    public MemberFormula Formula { get; }

    /// <summary>Adds f to the result.</summary>
    public TapedKernel RightSide { get; }

    public TapedKernel Linearization { get; }

    public TapedKernel Watch { get; }
}
