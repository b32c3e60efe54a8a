using Stepwell.Equilibria;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// The equilibria of a problem as a parameter changes, through folds and along unstable parts. It starts at the
/// <see cref="Equilibrium"/> of the first value, and ends where the parameter leaves the range on either side.
/// </summary>
public sealed class Branch
{
    private readonly List<BranchPoint> points = [];

    private Branch(Family family, BranchOptions options)
    {
        (Rest? start, BranchWalk? walk) = (null, null);
        try
        {
            start = Rest.Of(family, options.Period, options.Solver);
            walk = new BranchWalk(start.Equations, options, points);
            walk.Run(start);
        }
        catch (SolveException exception)
        {
            Failure = exception.Failure;
        }

        string? ignored = options.Period is null && family.Start.HasEvents
            ? "Events act only on the way to the first equilibrium. The branch is that of the equations alone."
            : null;
        string? uncertain = walk?.Uncertain is { } value
            ? Invariant($"At {family.Name} = {value:G7}, and perhaps further on, {Equilibrium.MayMissModes}")
            : null;
        Warning = new[] { ignored, uncertain, walk?.Remark }.Aggregate(start?.Warning, Integrator.WithCaveat);
        Statistics = family.Work.Report(start?.Method ?? options.Solver.Method.Name, threads: 1);
    }

    /// <summary>The points in the order of the branch. After a failure, they are those up to there.</summary>
    public IReadOnlyList<BranchPoint> Points => points;

    /// <summary>Whether the branch was followed to its end, or why not.</summary>
    public SolveStatus Status => Failure?.Status ?? SolveStatus.Success;

    /// <summary>Why the branch ends early, or null.</summary>
    public SolveFailure? Failure { get; }

    /// <summary>Something to know about the points, or null.</summary>
    public string? Warning { get; }

    /// <summary>The work done.</summary>
    public SolveStatistics Statistics { get; }

    /// <summary>Follows a named parameter.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="parameter">One of <see cref="OdeProblem.ParameterNames"/>.</param>
    /// <param name="first">The value at which to start.</param>
    /// <param name="last">The other end of the range, which may be below the first.</param>
    /// <param name="options">The period, the tolerances, and values to visit.</param>
    /// <exception cref="ArgumentException">The problem depends on t, and no period is given.</exception>
    public static Branch Follow(
        OdeProblem problem, string parameter, double first, double last, BranchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options = Checked(options, first, last);
        return new Branch(Family.Of(problem, parameter, first, last), options);
    }

    /// <inheritdoc cref="Follow(Func{double, OdeProblem}, double, double, BranchOptions)"/>
    public static Branch Follow(Func<double, OdeProblem> problemAt, double first, double last) =>
        Follow(problemAt, first, last, null);

    /// <summary>Follows any number from which a problem is made.</summary>
    /// <param name="problemAt">Makes the problem for a value. It is asked only within the range.</param>
    /// <param name="first">The value at which to start.</param>
    /// <param name="last">The other end of the range, which may be below the first.</param>
    /// <param name="options">The period, the tolerances, and values to visit.</param>
    /// <exception cref="ArgumentException">The problem depends on t, and no period is given.</exception>
    public static Branch Follow(Func<double, OdeProblem> problemAt, double first, double last, BranchOptions? options)
    {
        ArgumentNullException.ThrowIfNull(problemAt);
        options = Checked(options, first, last);
        return new Branch(Family.Of(problemAt, first, last), options);
    }

    private static BranchOptions Checked(BranchOptions? options, double first, double last)
    {
        options ??= new BranchOptions();
        ArgumentNullException.ThrowIfNull(options.Solver);
        if (!double.IsFinite(last - first) || first == last)
        {
            throw new ArgumentException("A range needs two different finite values.");
        }

        return options.At?.Where(value => Math.Clamp(value, Math.Min(first, last), Math.Max(first, last)) != value)
            .ToArray() is [double outside, ..]
            ? throw new ArgumentException(Invariant($"{outside} is outside the range from {first} to {last}."))
            : options;
    }
}
