namespace Stepwell.Expressions;

/// <summary>
/// M y' = f(t, y) as nodes of one graph: what a model file, a KPP mechanism and recorded C# all become.
/// Nothing in it changes once it is built.
/// </summary>
internal sealed record SymbolicModel
{
    public required ExpressionGraph Graph { get; init; }

    public required string[] StateNames { get; init; }

    /// <summary>One node per state, of parameters only.</summary>
    public required int[] InitialValues { get; init; }

    /// <summary>One node per equation. Wherever state i has an equation of its own, it is equation i.</summary>
    public required int[] RightSide { get; init; }

    /// <summary>The entries of M, of parameters only; null for the identity.</summary>
    public MassEntry[]? Mass { get; init; }

    /// <summary>The parameters that are leaves of the graph, and so can change without loading again.</summary>
    public string[] ParameterNames { get; init; } = [];

    public double[] ParameterValues { get; init; } = [];

    /// <summary>The params of a model file that were folded into the graph, for messages.</summary>
    public string[] FixedParameterNames { get; init; } = [];

    public string[] OutputNames { get; init; } = [];

    public int[] Outputs { get; init; } = [];

    public SymbolicEvent[] Events { get; init; } = [];

    /// <summary>The states that never go below zero.</summary>
    public int[] NonNegative { get; init; } = [];

    /// <summary>The arguments of the right side's roots that are read as 0 where they are slightly negative.</summary>
    public int[] Radicands { get; init; } = [];

    /// <summary>Per state, NaN where the model gives none; null if it gives none at all.</summary>
    public double[]? AbsoluteTolerances { get; init; }

    /// <summary>A tolerance that suits the model's units, for when the user gives none.</summary>
    public double? DefaultAbsoluteTolerance { get; init; }

    /// <summary>The ends of the interval, as nodes of parameters only.</summary>
    public (int From, int To)? Interval { get; init; }

    /// <summary>The spacing of output rows that the model itself asks for.</summary>
    public double? OutputInterval { get; init; }

    /// <summary>
    /// The model as it was read, if it has been rewritten since. Its nodes keep their numbers in <see cref="Graph"/>.
    /// Checkpoints compare that one, so that rewrites may change from one release to the next.
    /// </summary>
    public SymbolicModel? BeforeRewrites { get; init; }

    /// <summary>Where each comparison, sign, floor and segment node was written, such as "tank.ivp, line 4".</summary>
    public IReadOnlyDictionary<int, string> Origins { get; init; } = new Dictionary<int, string>();
}

internal readonly record struct MassEntry(int Row, int Column, int Node);

/// <summary>
/// When the condition turns true, the states take the values, all read from before; or the run stops.
/// </summary>
internal sealed record SymbolicEvent(int Condition, int[] States, int[] Values, bool Stops, string Origin)
{
    /// <summary>
    /// Nodes of parameters only. If there are any, they say when it fires, and the condition is false.
    /// </summary>
    public int[] Times { get; init; } = [];

    /// <summary>Whether the <see cref="Times"/> are not a list, but the first time, the spacing and the last.</summary>
    public bool Repeats { get; init; }
}
