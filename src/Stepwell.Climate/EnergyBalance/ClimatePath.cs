namespace Stepwell.Climate.EnergyBalance;

/// <summary>States one stretch of a family as the problems of a <see cref="Branch"/>, and reads its points.</summary>
/// <param name="family">The models.</param>
/// <param name="state">The start of the cycle at the first value.</param>
/// <param name="first">The first value.</param>
/// <param name="last">The last value.</param>
internal sealed class ClimatePath(ClimateFamily family, double[] state, double first, double last)
{
    // The continuation's tolerances. With them, the reference maps' tipping values keep seven digits.
    private const double Accuracy = 1e-5;

    private readonly SolveOptions solver = EnergyBalanceRun.SolverFor(family.Options, family.Model);

    /// <summary>A year starts one step before the equinox, as that of a run does.</summary>
    private readonly double start = -1.0 / family.Options.StepsPerYear;

    // Models that have their linear part in common share the analysis of its matrix too.
    private readonly OdeProblem? linearPart =
        family.ChangesLinearPart ? null : new HeatEquation(family.ModelAt(first)) { InitialState = state }.LinearPart;

    /// <summary>The value at a branch's parameter. The ends are exact, whatever a logarithm makes of them.</summary>
    public double ValueAt(double place) =>
        place == family.PlaceOf(first) ? first : place == family.PlaceOf(last) ? last : family.ValueAt(place);

    /// <summary>Follows the cycle for as long as it is stable.</summary>
    /// <exception cref="SolveException">The branch was lost, or the work was cancelled.</exception>
    public Branch Follow(Action<double> report)
    {
        Branch branch = Branch.Follow(
            place => EquationAt(place).ToProblem() with { Interval = (start, start + 1) },
            family.PlaceOf(first),
            family.PlaceOf(last),
            new BranchOptions
            {
                Period = 1,
                StopsWhereUnstable = true,
                Solver = solver with
                {
                    RelativeTolerance = Accuracy,
                    AbsoluteTolerance = Accuracy,
                    Progress = new Reporter(place => report(ValueAt(place))),
                },
            });
        return branch.Failure is null ? branch : throw new SolveException(branch.Failure);
    }

    public ModelYear YearOf(BranchPoint point)
    {
        HeatEquation equation = EquationAt(point.Parameter);
        var year = new ModelYear(equation, family.Options.StepsPerYear, family.Options.Site);
        year.Integrate(equation.ToProblem().CreateBatchRun(start, start + 1, solver), point.State);
        return year;
    }

    private HeatEquation EquationAt(double place) =>
        new(family.ModelAt(ValueAt(place))) { InitialState = state, LinearPart = linearPart! };

    /// <summary>Unlike <see cref="Progress{T}"/>, it reports at once and on the caller's thread.</summary>
    private sealed class Reporter(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
