using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Steppers.Rosenbrock;

namespace Stepwell.Ensembles;

/// <summary>The method and the kernels of a problem in lanes, shared by all threads.</summary>
internal sealed class LanePlan
{
    /// <summary>Beyond this, the factors of a register's members no longer fit the second cache.</summary>
    private const int MostFactorEntries = 12_000;

    private const int FirstCacheEntries = 400;
    private const int MostOperations = 100_000;

    // The tolerances at which lanes of eight break even with single solves, measured in bench/Ensemble for factors
    // within the first cache and beyond it.
    private const double BreakEvenIfSmall = 3e-10, BreakEvenIfLarge = 1e-7;

    private LanePlan(OdeProblem problem, SolveOptions options, RosenbrockMethod method, FrozenModel model)
    {
        (Problem, Options, Method, Model) = (problem, options, method, model);
        Structure = model.RightSide.Structure;
        Interpolant = model.SharpEquations is null ? null : new RosenbrockInterpolant(method);
        Watched = new WatchedNodes(model, problem.Compiled!.Model.Radicands);

        ExpressionGraph graph = model.Graph.Clone();
        int[] f = model.RightSide.Nodes;
        int[] slopes = model.RightSide.IsAutonomous ? [] : Derivatives.ByTime(graph, f);
        int[] entries = Structure.Spread(SparseJacobian.Of(graph, f, f.Length), graph.Zero);
        Kernels = new MemberKernels(graph, f, [.. entries, .. slopes], Watched.Nodes, problem.ParameterNames.Count)
        {
            Switches = model.Jumps.Length,
            IsAutonomous = model.RightSide.IsAutonomous,
            Pattern = Structure.Pattern,
            Mass = problem.Mass is { } mass ? (mass.Pattern, Structure.MassPositions) : null,
            Lu = Structure.StaticLu!.Members,
        };
    }

    public OdeProblem Problem { get; }

    public SolveOptions Options { get; }

    public RosenbrockMethod Method { get; }

    /// <summary>Null where no guard looks inside a step.</summary>
    public RosenbrockInterpolant? Interpolant { get; }

    public FrozenModel Model { get; }

    public MatrixStructure Structure { get; }

    public WatchedNodes Watched { get; }

    public MemberKernels Kernels { get; }

    /// <summary>Null where lanes cannot solve the problem, or single solves are faster.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The options, with their compilation decided.</param>
    /// <param name="restartsOften">Whether the runs are coupling steps, too short for a high order to pay.</param>
    public static LanePlan? For(OdeProblem problem, SolveOptions options, bool restartsOften)
    {
        if (LaneAbilities.MethodFor(problem, options) is not { } method)
        {
            return null;
        }

        FrozenModel model = problem.Compiled!.Frozen(isFixedStep: false);
        return model.RightSide.Values.Operations <= MostOperations
            && model.RightSide.Structure.StaticLu is { FactorEntries: <= MostFactorEntries } lu
            && (restartsOften || options.Method == method || Pays(lu, options))
            ? new LanePlan(problem, options, method, model)
            : null;
    }

    /// <summary>
    /// The steps of Rodas grow as rtol^(−1/4) and those of Radau hardly at all, so below some tolerance single solves
    /// are faster. It is higher for narrow registers, and for factors that overflow the first cache.
    /// </summary>
    private static bool Pays(StaticLu lu, SolveOptions options)
    {
        double breakEven = lu.FactorEntries <= FirstCacheEntries ? BreakEvenIfSmall : BreakEvenIfLarge;
        return options.RelativeTolerance >= breakEven * Math.Pow(8.0 / Hardware.Width, 2);
    }
}
