using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>Holds a scheme against the demands of a scenario.</summary>
internal sealed class SchemeJudge(Scenario scenario)
{
    public SchemeVerdict Weigh(SchemeModel scheme)
    {
        (double limit, string? limiter) = StepLimit(scheme);
        bool isStable = scenario.Step <= limit;
        Response[] responses = isStable ? Responses(scheme) : [];
        Response? slowed = responses.MaxBy(r => Math.Abs(r.Lag)), damped = responses.MaxBy(r => r.Loss);
        bool isElliptic = scenario.Processes.Any(process => scheme.GloballyImplicit.Contains(process.Kind));

        List<(Objections Ground, string Words)> faults = [];
        Object(Objections.Unstable, !isStable, $"unstable beyond a step of {limit:g4}, because of {limiter}");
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

    private string Merits(SchemeModel scheme, bool isElliptic) =>
        (scheme.Substeps is { } n ? Invariant($"stable with {n} substeps of {scenario.Step / n:g4}") : "stable")
        + (isElliptic ? ", at the cost of a global solve each step" : ", with no global solve");

    private (double Step, string? Process) StepLimit(SchemeModel scheme)
    {
        double flow = scenario.Processes.Where(p => p.Kind == ProcessKind.Advection)
            .Select(p => p.Rate).Append(0).Max();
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

        return least;
    }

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
