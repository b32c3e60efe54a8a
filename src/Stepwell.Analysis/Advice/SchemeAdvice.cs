namespace Stepwell.Analysis;

/// <summary>Which way of integrating suits a model, judged from the schemes' stability functions.</summary>
public sealed class SchemeAdvice
{
    // Each of the three Runge-Kutta stages, over 1/3, 1/2 and all of the step, needs whole substeps.
    private const int SubstepMultiple = 6;
    private const int MostSubsteps = 600_000;

    private SchemeAdvice(Scenario scenario)
    {
        StiffnessIndex = scenario.Processes.Max(p => p.Timescale) / scenario.Processes.Min(p => p.Timescale);
        var judge = new SchemeJudge(scenario);
        SchemeVerdict damped = judge.Weigh(SchemeModel.FullyImplicit("backward-euler"));
        SchemeVerdict centred = judge.Weigh(SchemeModel.FullyImplicit("crank-nicolson"));
        Verdicts =
        [
            judge.Weigh(SchemeModel.FullyExplicit()),
            judge.Weigh(
                SchemeModel.VerticallyImplicit(scenario.Processes.Any(p => p.Kind == ProcessKind.VerticalWave))),
            WithFewestSubsteps(judge, scenario),
            judge.Weigh(SchemeModel.SemiImplicit()),
            damped.Objections != Objections.None && centred.Objections == Objections.None ? centred : damped,
        ];
    }

    /// <summary>The longest timescale of a process over the shortest.</summary>
    public double StiffnessIndex { get; }

    /// <summary>One verdict for each <see cref="Scheme"/>, in its order.</summary>
    public IReadOnlyList<SchemeVerdict> Verdicts { get; }

    /// <summary>The cheapest scheme that nothing speaks against; null if there is none.</summary>
    public SchemeVerdict? Recommended => Verdicts.FirstOrDefault(verdict => verdict.Objections == Objections.None);

    /// <summary>Judges each scheme.</summary>
    public static SchemeAdvice For(Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return scenario is { Processes.Count: > 0, Step: > 0 and < double.PositiveInfinity, ResolvedWavelength: >= 2 }
            ? new SchemeAdvice(scenario)
            : throw new ArgumentException("A scenario needs a process, a step above 0 and waves of 2 cells or more.");
    }

    private static SchemeVerdict WithFewestSubsteps(SchemeJudge judge, Scenario scenario)
    {
        // More substeps cure only what the waves suffer from.
        PhysicalProcess[] waves = [.. scenario.Processes.Where(p => p.Kind == ProcessKind.Wave)];
        var waveJudge = new SchemeJudge(scenario with { Processes = waves });
        double needed = Search.LastWhere(
            multiples => waveJudge.Weigh(WithSubsteps(multiples)).Objections != Objections.None,
            low: 0.5,
            high: MostSubsteps / SubstepMultiple);
        return judge.Weigh(WithSubsteps(Math.BitIncrement(needed)));

        static SchemeModel WithSubsteps(double multiples) =>
            SchemeModel.SplitExplicit(SubstepMultiple * (int)Math.Ceiling(multiples));
    }
}
