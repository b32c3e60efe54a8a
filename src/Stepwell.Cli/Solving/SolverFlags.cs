using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that say how to solve: the method, its tolerances and its steps.</summary>
internal sealed class SolverFlags(
    Flags flags, string threadsByDefault = "one below 10,000 unknowns, else all cores", bool compares = false)
{
    private readonly MethodFlags method = new(flags, byDefault: "auto", compares);

    private readonly ToleranceFlags tolerances = new(flags);

    private readonly Flag<double?> step = flags.Number(
        "--step", "H", "Take fixed steps of H, with no error control.", Bounds.Positive);

    private readonly Flag<double?> initialStep = flags.Number(
        "--initial-step", "H", "The first step to try. Default: estimated.", Bounds.Positive);

    private readonly Flag<double?> maxStep = flags.Number("--max-step", "H",
        "The longest step that the solver may take.", Bounds.Positive);

    private readonly Flag<long?> maxSteps = flags.Single<long?>(
        "--max-steps", "N", "Give up after this many steps. Default: 1e7, unless steps are fixed.", null,
        text => Bounds.AtLeast(1).ParseWhole("--max-steps", text));

    private readonly Flag<int?> substeps = flags.Count(
        "--substeps",
        "The number of fast substeps per step of a split-explicit method. Default: as many as are needed.");

    private readonly Flag<NewtonKind[]> newton = flags.Choices<NewtonKind>(
        "--newton", $"The kind of Newton iteration{(compares ? "; several to compare them" : "")}.", compares);

    private readonly Flag<LinearSolverKind?> linearSolver = flags.Choice<LinearSolverKind>(
        "--linear-solver", "How to solve the linear systems of an implicit method.");

    private readonly Flag<int?> threads = flags.Count(
        "--threads", $"The number of threads. Default: {threadsByDefault}.", most: 1024);

    /// <summary>What a method's name leaves unsaid, as lines for a checkpoint's identity.</summary>
    public string[] Identity => method.Identity;

    /// <summary>The options that the flags ask for, on top of a command's own <paramref name="defaults"/>.</summary>
    public SolveOptions ToOptions(SolveOptions? defaults = null) =>
        ToOptions(defaults ?? new SolveOptions(), method.Chosen(), newton.Value is [var kind] ? kind : null);

    /// <summary>Each method with each kind of Newton iteration, named by what sets it apart.</summary>
    public Variant[] ToVariants()
    {
        (string Word, Method? Method)[] methods = method.AllChosen();
        NewtonKind?[] kinds = newton.IsGiven ? [.. newton.Value.Select(kind => (NewtonKind?)kind)] : [null];
        Variant[] variants =
        [
            .. from entry in methods
               from kind in kinds
               let kindName = Wording.Hyphenate($"{kind}")
               select new Variant(
                   kinds.Length == 1 ? entry.Word : methods.Length == 1 ? kindName : $"{entry.Word} {kindName}",
                   ToOptions(new SolveOptions(), entry.Method, kind)),
        ];
        return variants.GroupBy(variant => variant.Name).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new UsageException($"'{twice.Key}' is given {twice.Count()} times. Keep one.")
            : variants;
    }

    private SolveOptions ToOptions(SolveOptions defaults, Method? chosen, NewtonKind? kind)
    {
        step.Exclude(initialStep, "with fixed steps, the first step is as long as the others");
        return tolerances.AddTo(defaults) with
        {
            Method = chosen ?? defaults.Method,
            FixedStep = step.Value ?? defaults.FixedStep,
            InitialStep = initialStep.Value ?? defaults.InitialStep,
            MaxStep = maxStep.Value ?? defaults.MaxStep,
            MaxSteps = maxSteps.Value ?? defaults.MaxSteps,
            Substeps = substeps.Value ?? defaults.Substeps,
            Newton = kind ?? defaults.Newton,
            LinearSolver = linearSolver.Value ?? defaults.LinearSolver,
            Threads = threads.Value ?? defaults.Threads,
        };
    }
}
