using Stepwell.Expressions;
using Stepwell.LinearAlgebra;
using Stepwell.Periodic;

namespace Stepwell.Equilibria;

/// <summary>The steady state or the cycle that the first problem of a family reaches from its initial values.</summary>
/// <param name="Equations">What it is a root of.</param>
/// <param name="U">The state, and then the parameter.</param>
/// <param name="Spectrum">Its stability.</param>
internal sealed record Rest(RestEquations Equations, double[] U, Spectrum Spectrum)
{
    // The times at which a delegate is compared with itself: these powers of ten, times an irregular number.
    private const int FirstDecade = -9, LastDecade = 9;
    private const double Aside = 1e-3;

    /// <summary>Whether no other equilibrium with the same sums is next to it.</summary>
    public bool IsIsolated { get; init; } = true;

    /// <summary>What the run has to say.</summary>
    public string? Warning { get; init; }

    /// <summary>The name of the method of that run.</summary>
    public string Method { get; init; } = "";

    /// <exception cref="SolveException">The run reaches none.</exception>
    public static Rest Of(Family family, double? period, SolveOptions options)
    {
        options = options with
        {
            OutputTimes = null,
            OutputInterval = null,
            Progress = null,
            Control = ErrorControl.Local,
            EstimatesError = false,
        };
        options.Validate();
        if (period is not null)
        {
            return Cycle(family, period.Value, options);
        }

        if (DependsOnTime(family))
        {
            throw new ArgumentException("The model depends on t, so it has no state of rest. If its forcing repeats, "
                + "give the period, as in --periodic 24, to find the cycle that it settles into.");
        }

        return family.At(family.First).HasJacobian ? new Settling(family, options).Run()
            : throw new ArgumentException("The equilibrium of a problem of this size needs its Sparsity.");
    }

    private static Rest Cycle(Family family, double period, SolveOptions options)
    {
        PeriodicSearch search = new PeriodicSearch(family.Start, period, new() { Solver = options }).Run();
        family.Work.Add(search.Statistics);
        double[] state = search.State.ToArray();
        var equations = new CycleEquations(family, state, period, options);
        var corrector = new Corrector(equations);
        double[] sizes = family.SharedInFields(equations.Sizes(state));
        double[] absolute = family.Start.AbsoluteTolerancesFor(options);
        double[] tolerances = [.. Arrays.Plus(absolute, options.RelativeTolerance, sizes), 1];
        double[]? root = corrector.Correct([.. state, family.First], corrector.FixedParameter(), tolerances);
        double[] u = root ?? [.. state, family.First];
        Spectrum spectrum = equations.Linearize(u) ? equations.Stability() : new([], _ => 0) { IsCertain = false };
        return new Rest(equations, u, spectrum)
        {
            IsIsolated = root is not null,
            // The search takes a conserved sum for a disturbance that never fades.
            Warning = search.Warning == Verdicts.Neutral && !spectrum.IsNeutral ? null : search.Warning,
            Method = search.Statistics.Method,
        };
    }

    private static bool DependsOnTime(Family family)
    {
        if (family.Start.HasSchedules)
        {
            return true;
        }

        if (family.Start.Compiled?.Model is { } model)
        {
            return model.RightSide.Concat(model.Events.SelectMany(rule => rule.Values.Append(rule.Condition)))
                .Any(node => (model.Graph.DependenceOf(node) & Dependence.Time) != 0);
        }

        // Off the initial state, where a forced term may happen to vanish.
        FamilyMember member = family.At(family.First);
        double[] initial = member.InitialState;
        double[] y = [.. initial.Select((y0, i) => y0 + (Aside * IrregularVector.Positive(i) * (y0 == 0 ? 1 : y0)))];
        double[] first = member.Slope(family.From, y);
        IEnumerable<double> times = Enumerable.Range(FirstDecade, LastDecade - FirstDecade + 1)
            .Select(decade => family.From + (IrregularVector.Positive(0) * Math.Pow(10, decade)));
        return family.Start.JumpTimes.Count > 0 || times.Any(t => !member.Slope(t, y).SequenceEqual(first));
    }
}
