using Stepwell.Expressions;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>
/// Lists what SIMD lanes can do. Whatever else a problem or its options hold has the members solved alone, so a new
/// feature is right in an ensemble before lanes have it.
/// </summary>
internal static class LaneAbilities
{
    /// <summary>Nearer to rounding, the integrator has to judge what can be had.</summary>
    private const double TightestTolerance = 1e-13;

    private static readonly SolveOptions Defaults = new();

    /// <summary>The method with which lanes can solve this, or null.</summary>
    public static RosenbrockMethod? MethodFor(OdeProblem problem, SolveOptions options)
    {
        // A Rosenbrock step is the same work in every lane: none waits for another's Newton iteration.
        Method method = options.Method == Method.Auto ? Method.Named("rodas5p") : options.Method;
        return method is RosenbrockMethod table && EndsWithItsError(table) && Cover(options)
            && problem is { Compiled: { } compiled, Events.Count: 0 } && Cover(compiled.Model)
            && Cover(compiled.Frozen(isFixedStep: false), table)
            ? table
            : null;
    }

    /// <summary>Whether the options are the defaults but for those that lanes heed.</summary>
    private static bool Cover(SolveOptions options) => options.RelativeTolerance >= TightestTolerance
        && options == Defaults with
        {
            Method = options.Method,
            RelativeTolerance = options.RelativeTolerance,
            AbsoluteTolerance = options.AbsoluteTolerance,
            AbsoluteTolerances = options.AbsoluteTolerances,
            InitialStep = options.InitialStep,
            MaxStep = options.MaxStep,
            MaxSteps = options.MaxSteps,
            Threads = options.Threads,
            Compilation = options.Compilation,
            OutputTimes = options.OutputTimes,
            OutputInterval = options.OutputInterval,
            CancellationToken = options.CancellationToken,
            EstimatesError = options.EstimatesError,
            HasNoHost = options.HasNoHost,
        };

    /// <summary>Whether the model is made only of the parts that lanes know.</summary>
    private static bool Cover(SymbolicModel model) => model == new SymbolicModel
    {
        Graph = model.Graph,
        StateNames = model.StateNames,
        InitialValues = model.InitialValues,
        RightSide = model.RightSide,
        Mass = model.Mass,
        ParameterNames = model.ParameterNames,
        ParameterValues = model.ParameterValues,
        FixedParameterNames = model.FixedParameterNames,
        OutputNames = model.OutputNames,
        Outputs = model.Outputs,
        Events = model.Events,
        NonNegative = model.NonNegative,
        Radicands = model.Radicands,
        AbsoluteTolerances = model.AbsoluteTolerances,
        DefaultAbsoluteTolerance = model.DefaultAbsoluteTolerance,
        Interval = model.Interval,
        OutputInterval = model.OutputInterval,
        Origins = model.Origins,
        BeforeRewrites = model.BeforeRewrites,
    };

    /// <summary>
    /// Lanes cross the jumps that are linear in t, and stay clear of those in the states. They find no roots, so every
    /// member would have to leave at a condition such as sin(t) > 0.99. Sharp terms need an interpolant at no cost.
    /// </summary>
    private static bool Cover(FrozenModel model, RosenbrockMethod method) =>
        !Array.Exists(model.SearchedNodes, node => model.Graph.DependenceOf(node).HasFlag(Dependence.Time))
        && !Array.Exists(model.UndecidedNodes, node => model.Graph.DependenceOf(node).HasFlag(Dependence.Time))
        && (model.SharpEquations is null || method.M.Length == method.Stages);

    /// <summary>
    /// Whether the last stage is the error estimate, and the result its point plus itself, as in Rodas.
    /// </summary>
    private static bool EndsWithItsError(RosenbrockMethod method)
    {
        int last = method.Stages - 1;
        return method.M[last] == 1 && Math.Abs(method.E[last]) == 1
            && Enumerable.Range(0, last).All(j => method.E[j] == 0 && method.M[j] == method.StageA[last][j]);
    }
}
