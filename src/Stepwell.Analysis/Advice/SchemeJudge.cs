using System.Numerics;
using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>Holds a scheme against the demands of a scenario.</summary>
internal sealed class SchemeJudge(Scenario scenario)
{
    // A limit of two processes together is named only if it is below this share of that of either.
    private const double NotablyShorter = 0.999;

    public SchemeVerdict Weigh(SchemeModel scheme)
    {
        (double limit, string? limiter) = StepLimit(scheme);
        bool isStable = scenario.Step <= limit;
        Response[] responses = isStable ? Responses(scheme) : [];
        Response? slowed = responses.MaxBy(r => Math.Abs(r.Lag)), damped = responses.MaxBy(r => r.Loss);
        bool isElliptic = scenario.Processes.Any(process => scheme.GloballyImplicit.Contains(process.Kind));

        List<(Objections Ground, string Words)> faults = [];
        Object(Objections.Unstable, !isStable, $"unstable beyond a step of {Time(limit)}, because of {limiter}");
        Object(Objections.EllipticSolve, isElliptic && !scenario.AllowsEllipticSolve, $"needs a global elliptic solve");
        Object(
            Objections.PhaseError,
            slowed is not null && Math.Abs(slowed.Lag) > scenario.MaxPhaseError,
            $"{(slowed?.Lag > 0 ? "slows" : "speeds up")} {slowed?.Name} by {100 * Math.Abs(slowed?.Lag ?? 0):g2} %");
        Object(Objections.Damping, damped?.Loss > scenario.MaxDamping,
            $"damps {damped?.Name} by {100 * damped?.Loss:g2} % a step");
        return new SchemeVerdict(scheme.Scheme, scheme.Method, limit)
        {
            Objections = faults.Aggregate(Objections.None, (all, fault) => all | fault.Ground),
            Reason = faults.Count > 0
                ? string.Join("; ", faults.Select(fault => fault.Words))
                : Merits(scheme, isElliptic),
            Substeps = scheme.Substeps,
            PhaseError = isStable ? Math.Abs(slowed?.Lag ?? 0) : null,
            Damping = isStable ? Math.Max(0, Math.Round(damped?.Loss ?? 0, 14)) : null,
        };

        void Object(Objections ground, bool applies, FormattableString words)
        {
            if (applies)
            {
                faults.Add((ground, Invariant(words)));
            }
        }
    }

    private string Time(double value) => Invariant($"{value:g4} {scenario.TimeUnit}");

    private string Merits(SchemeModel scheme, bool isElliptic) =>
        (scheme.Substeps is { } n ? Invariant($"stable with {n} substeps of {Time(scenario.Step / n)}") : "stable")
        + (isElliptic ? ", at the cost of a global solve each step" : ", with no global solve");

    private (double Step, string? Process) StepLimit(SchemeModel scheme)
    {
        double flow = Fastest(ProcessKind.Advection);
        (double Step, string? Process) least = (double.PositiveInfinity, null);
        foreach (PhysicalProcess process in scenario.Processes)
        {
            if (scheme.Treatments.TryGetValue(process.Kind, out Treatment? treatment)
                && treatment.Limit / (process.Rate + (treatment.FeelsTheFlow ? flow : 0)) is var step
                && step < least.Step)
            {
                least = (step, process.Name);
            }
        }

        foreach (PhysicalProcess process in scenario.Processes)
        {
            if (scheme.Treatments.GetValueOrDefault(process.Kind)?.SharedRegion is { } region
                && JointLimit(scheme, region, process, flow) is var step && step < NotablyShorter * least.Step)
            {
                least = (step, $"{process.Name} together with the other explicit processes");
            }
        }

        return least;
    }

    /// <summary>
    /// A mode that turns by θ from cell to cell diffuses as sin²(θ/2), is carried as sin θ, and waves as sin(θ/2). Each
    /// may be within its own limit while their sum is outside the region. A column has its own θ, of which π is worst.
    /// </summary>
    private double JointLimit(SchemeModel scheme, StabilityRegion region, PhysicalProcess diffusion, double flow)
    {
        bool isVertical = diffusion.Kind == ProcessKind.VerticalDiffusion;
        double waves = scheme.Treatments[ProcessKind.Wave].FeelsTheFlow ? Fastest(ProcessKind.Wave) : 0;
        double across = isVertical ? Fastest(ProcessKind.Diffusion) : diffusion.Rate;
        return Search.Minimum(angle => region.LargestStableStep([Mode(angle)]), 0, Math.PI, samples: 32);

        Complex Mode(double angle) => new(
            -(across * Math.Pow(Math.Sin(angle / 2), 2)) - (isVertical ? diffusion.Rate : 0),
            (flow * Math.Sin(angle)) + (waves * Math.Sin(angle / 2)));
    }

    private double Fastest(ProcessKind kind) =>
        scenario.Processes.Where(p => p.Kind == kind).Select(p => p.Rate).Append(0).Max();

    private Response[] Responses(SchemeModel scheme) =>
    [
        .. from process in scenario.Processes
           where process.Kind is ProcessKind.Advection or ProcessKind.Wave
           let omega = 2 * Math.PI / (scenario.ResolvedWavelength * process.Timescale)
           let wave = scheme.Treatments[process.Kind].Wave(omega * scenario.Step)
           select new Response(process.Name, 1 - wave.PhaseSpeed, 1 - wave.Amplitude),
    ];

    private sealed record Response(string Name, double Lag, double Loss);
}
