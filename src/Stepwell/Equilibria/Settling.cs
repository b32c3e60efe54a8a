using Stepwell.LinearAlgebra;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Equilibria;

/// <summary>
/// Finds the steady state that a run reaches, by making that run. Newton's method only adds the last digits: from
/// further away it lands on other roots, and so do long implicit steps. The run is judged in stretches, each of which
/// at least doubles its time. The limits were tuned on the models in the tests.
/// </summary>
internal sealed class Settling(Family family, SolveOptions options)
{
    // The run is quiet, or near a root, within this many tolerances. The second is for a run that rings on.
    private const double Near = 100, NearAtLast = 1e4;

    // With no atol given, a state is zero at this share of rtol times its peak.
    private const double PeakShare = 1e-3;

    // How many times its age a run must stay quiet: at a root that nothing draws it to, and with no root at all.
    private const double QuietAtRoot = 1e3, QuietWithoutRoot = 1e20;

    // A run that stays on an unstable root for this many e-foldings is not leaving it: 1e-308 would have grown to 1.
    private const double Foldings = 1000;

    // The run is given up after so many times its first step, or so many steps times states, within limits.
    private const double LongestAge = 1e60, MostWork = 2e7, FewestSteps = 2e4, MostSteps = 1e6;

    // An oscillation lasts if its bounds stay within this share of its swing in successive stretches of many steps.
    private const double SameSwing = 1e-3;
    private const int LongStretch = 2000;

    private readonly Integrator run = family.Start.CreateRun(0, double.PositiveInfinity, options);
    private readonly double[] peaks = new double[family.Size];
    private SteadyEquations? equations;

    private double[] Tolerances
    {
        get
        {
            (double[] y, double relative) = (run.State.ToArray(), options.RelativeTolerance);
            double[] shared = family.SharedInFields(peaks);
            ErrorScale scale = run.System.Context.Scale;
            return Arrays.Of(y.Length, i => (relative * Math.Abs(y[i]))
                + Math.Max(scale.Absolute[i], scale.IsAutomatic(i) ? PeakShare * relative * shared[i] : 0));
        }
    }

    /// <exception cref="SolveException">The run does not come to rest.</exception>
    public Rest Run()
    {
        try
        {
            return Settle() with { Warning = run.Warning, Method = run.Statistics.Method };
        }
        finally
        {
            family.Work.Add(run.Work);
        }
    }

    private Rest Settle()
    {
        double budget = options.MaxSteps ?? Math.Clamp(MostWork / family.Size, FewestSteps, MostSteps);
        Stretch stretch = Advance(budget), before = stretch;
        (double firstStep, double quietSince, double[] quietState) = (run.Time, run.Time, run.State.ToArray());
        while (run.Failure is null && run.StoppedBy is null && run.Statistics.Steps < budget
            && run.Time < LongestAge * firstStep && !Lasts(before, stretch))
        {
            (before, stretch) = (stretch, Advance(budget));
            if (stretch.Distance(quietState, Tolerances) > Near)
            {
                (quietSince, quietState, equations) = (run.Time, run.State.ToArray(), null);
            }
            else if (AtRest(run.Time / quietSince) is { } rest)
            {
                return rest;
            }
        }

        return (run.Failure is null && run.StoppedBy is null ? RingingDown(before, stretch) : null)
            ?? throw NoRest(before, stretch);
    }

    /// <summary>Doubles the time of the run, and returns the bounds of the states on the way.</summary>
    private Stretch Advance(double budget)
    {
        var stretch = new Stretch(run.State.ToArray(), run.State.ToArray());
        for (double end = 2 * run.Time; run.Time <= end && run.Statistics.Steps < budget && run.NextRow();)
        {
            stretch.Add(run.State);
        }

        for (int i = 0; i < peaks.Length; i++)
        {
            peaks[i] = Math.Max(peaks[i], Math.Max(-stretch.Lowest[i], stretch.Highest[i]));
        }

        return stretch;
    }

    /// <param name="quietAges">How many times as old the run is as when it fell quiet.</param>
    private Rest? AtRest(double quietAges)
    {
        double[] here = [.. run.State, family.First];
        double[]? root = Root(here);
        if (root is not null && Arrays.Largest(Arrays.Plus(root[..^1], -1, here), Tolerances) <= Near)
        {
            Spectrum spectrum = equations!.Stability();
            bool stays = spectrum.Unstable > 0 ? spectrum[0].Real * run.Time > Foldings
                : !spectrum.IsNeutral || quietAges > QuietAtRoot;
            return stays ? new Rest(equations, root, spectrum) { IsIsolated = !spectrum.IsSingular } : null;
        }

        // Newton's method has no root to offer where equilibria fill a line or a region, or J is infinite.
        if (quietAges < QuietAtRoot)
        {
            return null;
        }

        equations!.Linearize(here);
        bool isStill = equations.IsRounding
            || (quietAges > QuietWithoutRoot && root is null && equations.DriftingSum() is null);
        return isStill ? new Rest(equations, here, equations.Stability()) { IsIsolated = false } : null;
    }

    /// <summary>The root that Newton's method finds from a point. The equations are left linearised there.</summary>
    private double[]? Root(double[] from)
    {
        var corrector = new Corrector(equations ??= new SteadyEquations(family, from[..^1], peaks));
        return corrector.Correct(from, corrector.FixedParameter(), [.. Tolerances, 1]) is { } root
            && equations.Linearize(root) && equations.DriftingSum() is null ? root : null;
    }

    /// <summary>
    /// The root of a weakly damped oscillation, which would take too long to follow. A stable root draws every run of a
    /// linear problem to it, and of others a run that is already near and still closing in.
    /// </summary>
    private Rest? RingingDown(Stretch before, Stretch last)
    {
        if (Root([.. run.State, family.First]) is not { } root
            || equations!.Stability() is not { Unstable: 0, IsNeutral: false, IsCertain: true } spectrum)
        {
            return null;
        }

        double[] tolerances = Arrays.Plus(Tolerances, options.RelativeTolerance, peaks);
        double distance = last.Distance(root, tolerances);
        bool isLinear = family.At(family.First).IsLinear && !family.Start.HasEvents;
        return isLinear || (distance < NearAtLast && distance < before.Distance(root, tolerances))
            ? new Rest(equations, root, spectrum)
            : null;
    }

    private bool Lasts(Stretch before, Stretch last)
    {
        double[] allowed = Arrays.Plus(Tolerances, SameSwing, last.Swing);
        return before.Steps >= LongStretch && Arrays.Largest(last.Swing, Tolerances) > Near
            && Arrays.Largest(Arrays.Plus(last.Lowest, -1, before.Lowest), allowed) <= 1
            && Arrays.Largest(Arrays.Plus(last.Highest, -1, before.Highest), allowed) <= 1;
    }

    private SolveException NoRest(Stretch before, Stretch last)
    {
        if (run.Failure is { Status: SolveStatus.Cancelled or SolveStatus.UserException } outside)
        {
            return new SolveException(outside);
        }

        (double[] swing, double[] tolerances) = (last.Swing, Tolerances);
        int state = run.Failure?.State ?? Enumerable.Range(0, swing.Length).MaxBy(i => swing[i] / tolerances[i]);
        string bounds = Invariant($"between {last.Lowest[state]:G4} and {last.Highest[state]:G4}");
        string name = family.Start.StateNames[state];
        string when = Invariant($"At t = {run.Time:G5}, after {run.Statistics.Steps:N0} steps,");
        string cause = run.Failure?.Message ?? (run.StoppedBy is { } stop ? $"The event at {stop} stops the run first."
            : Lasts(before, last) ? $"{when} {name} still swings {bounds}, no less than before."
            : $"{when} {name} still moves {bounds}.");
        return new(new SolveFailure(SolveStatus.NoRest, run.Time, state, $"The model does not come to rest. {cause}"));
    }

    private sealed record Stretch(double[] Lowest, double[] Highest)
    {
        public int Steps { get; private set; }

        public double[] Swing => Arrays.Plus(Highest, -1, Lowest);

        public void Add(ReadOnlySpan<double> y)
        {
            Steps++;
            for (int i = 0; i < y.Length; i++)
            {
                (Lowest[i], Highest[i]) = (Math.Min(Lowest[i], y[i]), Math.Max(Highest[i], y[i]));
            }
        }

        /// <summary>How far the run has been from a state, in tolerances.</summary>
        public double Distance(double[] y, double[] tolerances) => Math.Max(
            Arrays.Largest(Arrays.Plus(Lowest, -1, y), tolerances),
            Arrays.Largest(Arrays.Plus(Highest, -1, y), tolerances));
    }
}
