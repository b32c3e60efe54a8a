using static System.FormattableString;

namespace Stepwell.Climate.Flow;

/// <summary>
/// The step and substeps of a run, as given or as the model's limits suggest, and whether they are stable.
/// </summary>
internal sealed class StepPlan
{
    /// <summary>The share of a limit that a default step uses.</summary>
    private const double Margin = 0.9;

    /// <summary>
    /// A method that needs more steps than this, and hundreds to a period of the fastest wave, is of no use.
    /// </summary>
    private const double MostSteps = 2e5;

    private readonly FlowModel model;
    private readonly Method method;
    private readonly double fastest;

    public StepPlan(FlowModel model, Method method, double duration, double? step, int? substeps)
    {
        (this.model, this.method) = (model, method);
        bool subcycles = method is SplitExplicitMethod or MultirateMethod;
        if (substeps is not null && !subcycles)
        {
            throw new ArgumentException(
                $"Only split-explicit and mri-gark-erk33a take substeps; {method.Name} does not.");
        }

        Frequencies rates = model.Frequencies;
        var probe = subcycles
            ? new StabilityProbe(Method.Named("wicker-skamarock3"), model.SlowFrequencies, duration)
            : new StabilityProbe(method, rates, duration);
        fastest = double.Hypot(rates.ExplicitWaves, rates.ImplicitWaves);
        Limit = probe.Limit(shortest: Math.Min(duration / MostSteps, 0.02 / fastest));
        Step = step ?? DefaultStep(duration, substeps);
        Substeps = subcycles ? substeps ?? DefaultSubsteps() : null;
        Warning = Excess(Math.Min(Step, duration), subcycles);
    }

    /// <summary>The longest stable step.</summary>
    public double Limit { get; }

    public double Step { get; }

    public int? Substeps { get; }

    /// <summary>Names the limit that is exceeded, if one is.</summary>
    public string? Warning { get; }

    private string NeverStable => $"{method.Name} amplifies {model.FastWaves} at any step of use: its CFL limit is 0. "
        + $"That of rk4 is about {Seconds(Math.Sqrt(8) / fastest)}, and ark2 and split-explicit allow more.";

    public static string Seconds(double time) => time < 999 ? Invariant($"{time:G3} s") : Invariant($"{time:F0} s");

    private double DefaultStep(double duration, int? substeps)
    {
        double longest = Math.Min(model.UsualStep, Margin * Math.Min(Limit, substeps * model.SubstepLimit ?? Limit));
        return Limit == 0 ? throw new ArgumentException($"The method {NeverStable}")
            : duration == 0 ? longest
            : duration / Math.Ceiling((duration / longest) - 1e-9);
    }

    /// <summary>A multiple of 6, so that all three stages have substeps of one length.</summary>
    private int DefaultSubsteps() =>
        6 * (int)Math.Clamp(Math.Ceiling(Step / (6 * Margin * model.SubstepLimit)), 1, 1e5);

    private string? Excess(double step, bool subcycles)
    {
        if (step > Limit)
        {
            bool wavesAreFast = subcycles || (method is ImexMethod or SemiImplicitMethod && model is ShallowWater);
            string cause = wavesAreFast ? "the slow terms" : model.FastWaves;
            return Limit == 0 ? $"the method {NeverStable}"
                : $"the step of {Seconds(step)} is beyond the CFL limit of {Seconds(Limit)} that {cause} set for "
                    + $"{method.Name} on this grid. Take a shorter step, or another method.";
        }

        if (Substeps is not int count || step / count <= model.SubstepLimit)
        {
            return null;
        }

        return $"the substep of {Seconds(step / count)} is beyond the CFL limit of {Seconds(model.SubstepLimit)} "
            + $"that {model.FastWaves} set on this grid. "
            + Invariant($"Take at least {Math.Ceiling(step / model.SubstepLimit)} substeps.");
    }
}
