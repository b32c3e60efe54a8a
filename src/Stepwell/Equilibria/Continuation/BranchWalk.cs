using static System.FormattableString;

namespace Stepwell.Equilibria;

/// <summary>
/// Walks along a branch from its first point until the parameter leaves its range, and lists the points.
/// </summary>
internal sealed class BranchWalk(RestEquations equations, BranchOptions options, List<BranchPoint> points)
{
    // The end of the range counts as reached this near, if the equations are singular on it.
    private const double NearEnd = 1e-5;

    // A branch leaves for infinity if the parameter moves by less than this share of its size and range while the
    // states take so many steps, in which they can grow a thousandfold.
    private const double Standstill = 1e-9;
    private const int StandstillSteps = 50;

    private readonly Family family = equations.Family;
    private readonly Corrector corrector = new(equations);
    private readonly double[] listed = [.. options.At?.Distinct() ?? []];
    private int unstable;

    /// <summary>The first value of the parameter at which growing modes may have been missed.</summary>
    public double? Uncertain { get; private set; }

    /// <summary>Why the branch only comes near the end of the range, or null.</summary>
    public string? Remark { get; private set; }

    /// <exception cref="SolveException">The branch is lost. The points so far are in the list.</exception>
    public void Run(Rest start)
    {
        double[] inward = corrector.FixedParameter(Math.Sign(family.Last - family.First));
        Station here = start.IsIsolated && corrector.Describe(start.U, inward) is { } first
            ? first with { Spectrum = start.Spectrum }
            : throw Lost(Invariant($"At {family.Name} = {family.First} the equations do not single out one ")
                + "equilibrium, so there is no one branch to follow. There may be a whole line of them, as when an "
                + "epidemic has ended. If the branch only splits at this very value, start the range elsewhere.");
        var metric = new Metric(equations, here, options.Solver);
        var steps = new ArclengthSteps(corrector, metric);
        for (bool goesOn = Add(here); goesOn && Progresses(here);)
        {
            equations.Obstacle = null;
            if (steps.Take(here) is { } next)
            {
                goesOn = Pass(new Landmarks(corrector, metric, here, next).Find(listed)) && Add(here = next)
                    && !IsAtEnd(here, 0);
            }
            else if (Corner.Cross(corrector, metric, here, steps.Length) is { } corner)
            {
                goesOn = Pass(corner.Find(listed)) && Add(here = corner.After);
                steps.Restart(here);
            }
            else
            {
                goesOn = IsAtEnd(here, NearEnd) ? false : throw Lost(Stuck(here));
            }
        }
    }

    private static SolveException Lost(string message, Exception? cause = null) =>
        new(new SolveFailure(SolveStatus.BranchLost, double.NaN, null, message, cause));

    private bool IsAtEnd(Station station, double share) =>
        Math.Abs(family.EndToward(station.Tangent[^1]) - station.Parameter) <= share * family.Range;

    private bool Add(Station station)
    {
        Uncertain ??= station.Spectrum.IsCertain ? null : station.Parameter;
        Add(station.U, unstable = station.Spectrum.Unstable, BranchPointKind.Ordinary, null);
        return !(options.StopsWhereUnstable && unstable > 0);
    }

    /// <summary>False if the walk ends at one of the landmarks.</summary>
    private bool Pass(IEnumerable<Landmark> landmarks)
    {
        foreach (Landmark mark in landmarks)
        {
            // The modes that cross are on the axis at the point itself.
            int after = mark.UnstableAfter ?? unstable;
            Add(mark.U, Math.Min(unstable, after), mark.Kind, mark.Frequency);
            unstable = after;
            if (options.StopsWhereUnstable && unstable > 0)
            {
                return false;
            }
        }

        return true;
    }

    private void Add(double[] u, int modes, BranchPointKind kind, double? frequency)
    {
        points.Add(new BranchPoint(u, family.At(u[^1]).Outputs(u), modes, kind, frequency));
        options.Solver.Progress?.Report(u[^1]);
    }

    /// <summary>False if the branch only comes ever nearer to the end of the range.</summary>
    private bool Progresses(Station here)
    {
        string place = Invariant($"{family.Name} = {here.Parameter:G7}");
        if (options.Solver.CancellationToken.IsCancellationRequested)
        {
            throw new SolveException(new(SolveStatus.Cancelled, double.NaN, null, $"Cancelled at {place}."));
        }

        if (points.Count >= options.MaxPoints)
        {
            throw Lost(Invariant($"The branch has {points.Count:N0} points at {place}, and has not left the range. ")
                + "Narrow the range, or give an absolute tolerance if traces of some states need not be followed.");
        }

        if (points.Count > StandstillSteps && points[^StandstillSteps] is var earlier
            && points[^StandstillSteps..].TrueForAll(point => Math.Abs(point.Parameter - here.Parameter)
                <= Standstill * Math.Min(family.Range, Math.Abs(here.Parameter) + (Standstill * family.Range))))
        {
            double[] old = earlier.State.ToArray();
            int state = Enumerable.Range(0, old.Length).MaxBy(i => old[i] == 0 ? 0 : Math.Abs(here.U[i] / old[i]));
            string growth = $"The branch does not get beyond {place}: {family.Start.StateNames[state]} grows without "
                + Invariant($"bound there, and has reached {here.U[state]:G3}.");
            Remark = IsAtEnd(here, NearEnd) ? growth : throw Lost($"{growth} End the range before that value.");
        }

        return Remark is null;
    }

    private string Stuck(Station here) =>
        Invariant($"The branch cannot be followed beyond {family.Name} = {here.Parameter:G7}. ")
        + (equations.Obstacle ?? (family.Thrown is { } thrown ? $"The right side throws there: {thrown.Message}" : null)
            ?? "The equations may jump there, as at an 'if' whose sides differ, or have no value beyond. If they "
            + "jump, the equilibrium ends there; to follow it on, replace the jump by a steep ramp or a tanh.");
}
