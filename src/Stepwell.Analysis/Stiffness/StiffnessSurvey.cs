namespace Stepwell.Analysis;

/// <summary>Samples the spectrum along a solution, as densely as its size allows.</summary>
internal sealed class StiffnessSurvey(
    OdeProblem problem, Solution solution, double direction, CancellationToken cancellation)
{
    private const int LargestDenseSample = 150;

    // Neighbouring steps of a solver differ by up to this factor, and rates within this share count as the same.
    private const double StepScatter = 2, SameRate = 1 - 1e-5;

    private readonly IReadOnlyList<double> times = solution.Times;
    private readonly int budget = problem.Size switch { <= 30 => 150, <= LargestDenseSample => 25, _ => 6 };

    /// <summary>
    /// The point at which stability holds the step furthest below accuracy. The ratio of the eigenvalues would not do:
    /// it is infinite wherever one passes through zero. Among points that the solver's steps cannot tell apart, it is
    /// that with the fastest mode.
    /// </summary>
    public static StiffnessSample Stiffest(IReadOnlyList<StiffnessSample> samples)
    {
        double largest = samples.Max(sample => sample.StepRatio);
        StiffnessSample[] close = [.. samples.Where(sample => !(StepScatter * sample.StepRatio < largest))];
        double fastest = close.Max(sample => sample.FastestRate);
        return close.Where(sample => sample.FastestRate >= SameRate * fastest)
            .MaxBy(sample => (sample.StepRatio, sample.AccuracyStep, Math.Abs(sample.Time - samples[0].Time)))!;
    }

    /// <summary>
    /// Half of the points follow the solver's steps and half the clock; then more close in on the stiffest.
    /// </summary>
    public List<StiffnessSample> Run()
    {
        IEnumerable<double> shares = Enumerable.Range(0, budget + 1).Select(i => (double)i / budget);
        IEnumerable<double> bySteps = shares.Select(share => times[(int)(share * (times.Count - 1))]);
        IEnumerable<double> byClock = shares.SkipLast(1).Select(share => times[0] + (share * (times[^1] - times[0])));
        List<StiffnessSample> samples = Sample([.. bySteps, .. byClock]);
        for (int round = 0; round < budget / 10 && samples.Count > 1; round++)
        {
            int peak = samples.IndexOf(Stiffest(samples));
            IEnumerable<double> halfway = samples[Math.Max(0, peak - 1)..Math.Min(samples.Count, peak + 2)]
                .Select(neighbour => (neighbour.Time + samples[peak].Time) / 2);
            samples = [.. samples.UnionBy(Sample([.. halfway]), sample => sample.Time)
                .OrderBy(sample => direction * sample.Time)];
        }

        return samples.Count > 0 ? samples : [At(times[0])];
    }

    /// <summary>One point, with all its eigenvalues if the size allows.</summary>
    public StiffnessSample At(double time) => new(time, Spectrum.Of(Linearize(time)), StepAround(time));

    /// <summary>
    /// Points where the Jacobian is not finite, as at the root of a state that starts at 0, are left out.
    /// </summary>
    private List<StiffnessSample> Sample(double[] at) =>
    [
        .. from time in at.Distinct().OrderBy(time => direction * time)
           let model = Linearize(time)
           where model.IsFinite
           select new StiffnessSample(time, Spectrum.Of(model, LargestDenseSample), StepAround(time)),
    ];

    private LinearModel Linearize(double time)
    {
        cancellation.ThrowIfCancellationRequested();
        return new LinearModel(problem, time, solution.At(time), direction);
    }

    /// <summary>
    /// The longest of the nearest steps, since one may have been cut short by an event or by the end.
    /// </summary>
    private double StepAround(double time)
    {
        int row = times.TakeWhile(t => direction * (t - time) < 0).Count();
        return Enumerable.Range(row - 1, 3).Where(i => i > 0 && i < times.Count)
            .Select(i => Math.Abs(times[i] - times[i - 1])).DefaultIfEmpty(double.NaN).Max();
    }
}
