using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>The method and the kernels of a problem in lanes, shared by all threads.</summary>
internal sealed class LanePlan
{
    /// <summary>Beyond this, the factors of a register's members no longer fit the second cache.</summary>
    private const int MostFactorEntries = 12_000;
    private const int FirstCacheEntries = 400;
    private const int MostOperations = 100_000;

    /// <summary>Nearer to rounding, the integrator has to judge what can be had.</summary>
    private const double TightestTolerance = 1e-13;

    private LanePlan(OdeProblem problem, SolveOptions options, RosenbrockMethod method, FrozenModel model)
    {
        (Problem, Options, Method, Model) = (problem, options, method, model);
        (Structure, IsAutonomous) = (model.RightSide.Structure, model.RightSide.IsAutonomous);
        Lu = Structure.StaticLu!.Members;
        ExpressionGraph graph = model.Graph.Clone();
        int[] f = model.RightSide.Nodes;
        int[] slopes = IsAutonomous ? [] : Derivatives.ByTime(graph, f);
        int[] entries = Structure.Spread(SparseJacobian.Of(graph, f, f.Length), graph.Zero);
        int derivatives = entries.Length + slopes.Length;
        Formula = new MemberFormula(graph, [.. f, .. entries, .. slopes, .. model.SearchedNodes], Parameters);
        RightSide = Formula.Kernel(0, f.Length, adds: true);
        Linearization = Formula.Kernel(f.Length, derivatives);
        Arguments = Formula.Kernel(f.Length + derivatives, model.SearchedNodes.Length);
    }

    public OdeProblem Problem { get; }

    public SolveOptions Options { get; }

    public RosenbrockMethod Method { get; }

    public FrozenModel Model { get; }

    public MatrixStructure Structure { get; }

    public SparsityPattern Pattern => Structure.Pattern;

    public bool IsAutonomous { get; }

    public int Parameters => Problem.ParameterNames.Count;

    public MemberFormula Formula { get; }

    /// <summary>Adds f to the result.</summary>
    public TapedKernel RightSide { get; }

    /// <summary>Gives J and then, unless the problem is autonomous, ∂f/∂t.</summary>
    public TapedKernel Linearization { get; }

    /// <summary>Gives the arguments of the jumps that depend on the state.</summary>
    public TapedKernel Arguments { get; }

    public MemberLu Lu { get; }

    /// <summary>Null where the problem or the options need what lanes cannot give.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The options, with their compilation decided.</param>
    /// <param name="restartsOften">Whether the runs are coupling steps, too short for a high order to pay.</param>
    public static LanePlan? For(OdeProblem problem, SolveOptions options, bool restartsOften)
    {
        if (problem.Compiled is not { } compiled || problem.Events.Count > 0 || MethodFor(options) is not { } method)
        {
            return null;
        }

        // A condition such as sin(t) > 0.99 can turn and turn back between stages, unseen by the error control.
        FrozenModel model = compiled.Frozen(isFixedStep: false);
        bool fits = model.RightSide.Values.Operations <= MostOperations
            && !model.SearchedNodes.Any(node => model.Graph.DependenceOf(node).HasFlag(Dependence.Time))
            && model.RightSide.Structure.StaticLu?.FactorEntries <= MostFactorEntries;
        return fits && (restartsOften || options.Method == method || Pays(model.RightSide.Structure.StaticLu!, options))
            ? new LanePlan(problem, options, method, model)
            : null;
    }

    /// <summary>
    /// The steps of Rodas grow as rtol^(−1/4) and those of Radau hardly at all, so below some tolerance single solves
    /// are faster. It is higher for narrow registers, and for factors that overflow the first cache.
    /// </summary>
    private static bool Pays(StaticLu lu, SolveOptions options)
    {
        double breakEven = lu.FactorEntries <= FirstCacheEntries ? 3e-10 : 1e-7;
        return options.RelativeTolerance >= breakEven * Math.Pow(8.0 / Hardware.Width, 2);
    }

    /// <summary>A Rosenbrock step is the same work in every lane: none waits for another's Newton iteration.</summary>
    private static RosenbrockMethod? MethodFor(SolveOptions options)
    {
        Method method = options.Method == Stepwell.Method.Auto ? Stepwell.Method.Named("rodas5p") : options.Method;
        bool isPlain = options is
        {
            FixedStep: null, Newton: NewtonKind.Auto, LinearSolver: LinearSolverKind.Auto,
            RelativeTolerance: >= TightestTolerance,
        };
        return isPlain && method is RosenbrockMethod table && EndsWithItsError(table) ? table : null;
    }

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
