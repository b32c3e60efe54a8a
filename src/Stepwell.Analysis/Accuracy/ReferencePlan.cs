namespace Stepwell.Analysis;

/// <summary>
/// The options of three runs to compare with. A tighter tolerance alone would share the blind spots of the run, so they
/// also have short steps that differ from each other, and absolute tolerances far below the size of each state.
/// </summary>
/// <param name="Problem">The problem.</param>
/// <param name="Measure">That of the run.</param>
/// <param name="Outline">That of the run.</param>
internal sealed record ReferencePlan(OdeProblem Problem, ErrorMeasure Measure, RunOutline Outline)
{
    /// <summary>The best run is this much tighter than the good one, and that than the run itself.</summary>
    public const double Tightening = 30;

    // The best run takes at least this many steps over the number of states, but within the two bounds.
    private const int StepsTimesStates = 100_000, FewestSteps = 50, MostSteps = 4000;

    // Against those of the best run, the longest steps of the others. They have no common grid.
    private const double GoodStep = 1.618, WitnessStep = 1.272;

    // The witness is of a lower order, and is only there to find gross errors.
    private const double TightestWitness = 1e-10;

    // While there is a plainer plan to fall back on, a reference may take so many steps for each of the run's, and so
    // many for each of the fewest that it can take.
    private const int PerStep = 30, PerLeastStep = 4;

    /// <summary>The relative tolerance of the best run.</summary>
    public required double Tolerance { get; init; }

    /// <summary>
    /// The share of each state's size, or of atol/rtol if that is less, down to which it keeps digits.
    /// </summary>
    public required double Depth { get; init; }

    /// <summary>How many times shorter than usual the longest steps are.</summary>
    public int Refinement { get; init; } = 1;

    /// <summary>A method of another family than those of auto, where the problem has the Jacobian for it.</summary>
    public Method WitnessMethod { get; init; } = Method.Named(Problem.HasExactJacobian ? "rodas5p" : "esdirk4");

    /// <summary>
    /// The most steps of a run in all; null for the usual limit. Noise in a tiny state can cost any number.
    /// </summary>
    public long? Budget => Depth < 1 ? (PerStep * Outline.Steps) + (PerLeastStep * LeastSteps) : null;

    public SolveOptions Best => Options(Tolerance, 1);

    public SolveOptions Good => Options(Tightening * Tolerance, GoodStep);

    public SolveOptions Witness =>
        Options(Math.Max(Tightening * Tolerance, TightestWitness), WitnessStep) with { Method = WitnessMethod };

    private int LeastSteps => Refinement * Math.Clamp(StepsTimesStates / Problem.Size, FewestSteps, MostSteps);

    private SolveOptions Options(double tolerance, double stepFactor)
    {
        SolveOptions options = Measure.ForReference(tolerance);
        double longest = Outline.Length > 0 ? stepFactor * Outline.Length / LeastSteps : double.PositiveInfinity;
        return options with
        {
            AbsoluteTolerances = [.. options.AbsoluteTolerances!.Zip(Outline.StateSizes, Deepened)],
            MaxStep = Math.Min(longest, options.MaxStep ?? longest),
            MaxSteps = Budget,
            EstimatesError = false,
        };

        double Deepened(double absolute, double size) =>
            Depth < 1 && size > 0 ? Depth * Math.Min(absolute, tolerance * size) : Depth * absolute;
    }
}
