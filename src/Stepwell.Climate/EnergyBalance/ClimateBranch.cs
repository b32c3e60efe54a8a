using Stepwell.Climate.EnergyBalance;
using static System.FormattableString;

namespace Stepwell.Climate;

/// <summary>
/// The annual cycles of an <see cref="EnergyBalanceModel"/> as one of its settings changes slowly, for as long as they
/// are stable. Where they end, the climate tips.
/// </summary>
public sealed class ClimateBranch
{
    // The climate is left to fall this share of the range beyond a fold. Nearer, it would linger for centuries.
    private const double Overstep = 0.005;

    // The way back may go this many ranges beyond the first value to close the loop.
    private const double LongestDetour = 2;

    // Without diffusion each point tips on its own, so there must be an end to the falls.
    private const int MostBranches = 6;

    private readonly ClimateFamily family;
    private readonly Action<double> report;
    private readonly double first, last;
    private readonly double[] firstState, lastState;

    private ClimateBranch(ClimateFamily family, double[]? start, double first, double last, Action<double> report)
    {
        (this.family, this.first, this.last, this.report) = (family, first, last, report);
        EnergyBalanceRun run = family.RunAt(first, start);
        FirstYear = run.Run();
        firstState = run.Search.State.ToArray();
        var path = new ClimatePath(family, firstState, first, last);
        Branch branch = path.Follow(report);
        List<ClimatePoint> points = [];
        LastYear = FirstYear;
        foreach (BranchPoint point in branch.Points)
        {
            LastYear = path.YearOf(point);
            points.Add(new ClimatePoint(path.ValueAt(point.Parameter), LastYear));
        }

        BranchPoint end = branch.Points[^1];
        (Points, lastState, Warning) = (points, end.State.ToArray(), run.Warning ?? branch.Warning);
        Tipping = end.Kind != BranchPointKind.Ordinary || end.UnstableModes > 0 ? points[^1] : null;
    }

    /// <summary>What can be followed: <c>solar-constant</c>, <c>co2</c>, <c>obliquity</c> and the constants.</summary>
    public static IReadOnlyList<string> Names { get; } =
        ["solar-constant", "co2", "obliquity", .. EnergyBalanceConstants.Names];

    /// <summary>The cycles from the first value on. The last is the tipping point, or is at the last value.</summary>
    public IReadOnlyList<ClimatePoint> Points { get; }

    /// <summary>The cycle beyond which this climate cannot last, or null if it lasts through the range.</summary>
    public ClimatePoint? Tipping { get; }

    /// <summary>The whole cycle at the first of the points.</summary>
    public ModelYear FirstYear { get; }

    /// <summary>The whole cycle at the last of the points.</summary>
    public ModelYear LastYear { get; }

    /// <summary>Something to know about the points, or null.</summary>
    public string? Warning { get; }

    /// <summary>Starts on the cycle that the model reaches at the first value, and follows it.</summary>
    /// <param name="model">The model, with its start.</param>
    /// <param name="name">One of <see cref="Names"/>. The obliquity is in degrees.</param>
    /// <param name="first">The value at which to start.</param>
    /// <param name="last">The value at which to end, which may be below the first.</param>
    /// <param name="options">The method, the steps, the site, and the way to the first cycle.</param>
    /// <param name="progress">Is told the value of each new point, also in <see cref="FollowLoop"/>.</param>
    /// <exception cref="ArgumentException">The name is unknown, or a value has no physical sense.</exception>
    /// <exception cref="SolveException">The branch was lost, or the work was cancelled.</exception>
    public static ClimateBranch Follow(
        EnergyBalanceModel model,
        string name,
        double first,
        double last,
        EnergyBalanceOptions? options = null,
        Action<double>? progress = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        string? mistake = !Names.Contains(name) ? $"'{name}' cannot be followed. These can: {string.Join(", ", Names)}."
            : first == last ? Invariant($"A range needs two different values, and both are {first}.")
            : options?.Co2Series is not null ? "A branch is made of equilibria, and cannot go through a record of CO2."
            : options?.StepTolerance is not null ? "A branch needs equal steps, and so takes no step tolerance."
            : null;
        var family = mistake is null
            ? new ClimateFamily(model, name, options ?? new())
            : throw new ArgumentException(mistake);

        // A last value that cannot be run is refused before any work is done.
        family.RunAt(last, start: null);
        return new ClimateBranch(family, start: null, first, last, progress ?? (_ => { }));
    }

    /// <summary>
    /// The rest of the loop of hysteresis: the branches that the climate falls to on its way to the last value, and
    /// those that it passes on its way back. Each starts just beyond the tipping point of the one before. The way back
    /// goes up to two ranges beyond the first value to close the loop. Both are empty if nothing tips. Each has at most
    /// six branches, and has been cut short if its last one tips.
    /// </summary>
    /// <exception cref="SolveException">A branch was lost, or the work was cancelled.</exception>
    public (IReadOnlyList<ClimateBranch> Onward, IReadOnlyList<ClimateBranch> Back) FollowLoop()
    {
        double step = Overstep * Math.Abs(family.PlaceOf(last) - family.PlaceOf(first));
        List<ClimateBranch> onward = [];
        for (ClimateBranch branch = this; branch.Tipping is not null && onward.Count < MostBranches;)
        {
            onward.Add(branch = branch.Fall(step, last));
        }

        if (onward is not [.., ClimateBranch fallen])
        {
            return ([], []);
        }

        List<ClimateBranch> back = [new(family, fallen.firstState, fallen.first, Detour(), report)];
        while (back[^1].Tipping is not null && back.Count < MostBranches && IsInRange(back[^1].first))
        {
            back.Add(back[^1].Fall(step, first));
        }

        return (onward, back);
    }

    private bool IsInRange(double value) => value >= Math.Min(first, last) && value <= Math.Max(first, last);

    /// <summary>The branch that the climate falls to a step beyond its tipping point, followed to an end.</summary>
    private ClimateBranch Fall(double step, double end)
    {
        double fold = family.PlaceOf(Tipping!.Value), room = family.PlaceOf(last) - fold;
        double beyond = fold + Math.CopySign(Math.Min(step, Math.Abs(room) / 2), room);
        return new(family, lastState, family.ValueAt(beyond), end, report);
    }

    /// <summary>A value well before the first, as far as the model can be run there.</summary>
    private double Detour()
    {
        (double from, double to) = (family.PlaceOf(first), family.PlaceOf(last));
        for (double ranges = LongestDetour; ranges > Overstep; ranges /= 2)
        {
            if (family.ValueAt(from - (ranges * (to - from))) is var value && family.CanRun(value))
            {
                return value;
            }
        }

        return first;
    }
}
