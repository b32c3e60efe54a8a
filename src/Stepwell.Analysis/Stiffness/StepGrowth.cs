using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>How much a step of a split method amplifies a linearised model, and how much of that is its own.</summary>
internal sealed class StepGrowth
{
    // All eigenvalues of a larger matrix, for each step that is tried, would take more than a few seconds.
    private const int LargestDense = 160;

    /// <summary>The least growth in a step that an estimate can tell from none.</summary>
    public const double Resolution = 1e-3;

    // A run refines its substeps until they meet the tolerance, which takes away their damping. So substep times rate
    // is the first number, or the second in an estimate. Where work runs short it is up to the third, a run's longest.
    private const double FineTurn = 0.1, EstimateTurn = 0.5, LongestTurn = 2;

    // The substeps in a step are held to this many operations for one matrix G, but within the two counts.
    private const double SubstepWork = 2e7, FewestAffordable = 64, MostAffordable = 4000;

    // A mode of the equations may grow or turn this many times too fast before the method is blamed.
    private const double Leeway = 2;

    // The relative errors of exact and of differenced Jacobians, and the most growth that is put down to them.
    private const double ExactError = 1e-14, DifferenceError = 1e-7, MostNoise = 1e-3;

    // In a long step, terms cancel and eigenvalues lie close, so rounding can look like growth. Unlike growth, it does
    // not come again, to within this share, in each of a few steps that are longer by a nudge.
    private const double Agreement = 0.02, Nudge = 1e-7;
    private const int Nudges = 3;

    private readonly SplitModel model;
    private readonly OdeProblem linear;
    private readonly int? givenSubsteps;
    private readonly double mostSubsteps;
    private readonly Complex[] growing;
    private StepMap? map;

    public StepGrowth(SplitModel model, int? substeps)
    {
        (this.model, linear, givenSubsteps) = (model, model.ToProblem(), substeps);
        (FastRate, SlowRate) = (model.FastRate, model.SlowRate);
        Dimension = StepMap.DimensionOf(model.Method, linear.Size);
        double work = model.FastWork * (IsEstimate ? StepMap.MostProducts : Dimension);
        mostSubsteps = Math.Clamp(Math.Floor(SubstepWork / work), FewestAffordable, MostAffordable);
        growing = [.. GrowingModes()];
    }

    public double FastRate { get; }

    public double SlowRate { get; }

    public int Dimension { get; }

    public bool IsEstimate => Dimension > LargestDense;

    /// <summary>The largest Re λ of the equations themselves, or 0.</summary>
    public double OwnRate => growing.Select(lambda => lambda.Real).Append(0).Max();

    /// <summary>The step beyond which its substeps would take too long to follow.</summary>
    public double LongestAffordable =>
        model.Subcycles && givenSubsteps is null ? LongestTurn * mostSubsteps / FastRate : double.PositiveInfinity;

    /// <summary>The spectral radius of a step, and the logarithm of the largest factor that is the method's.</summary>
    public (double Amplification, double Excess) At(double h)
    {
        (double amplification, double excess) = Measure(h);
        double rootOfRounding = Nudge * h * (FastRate + SlowRate) * (1 + (h * SlowRate));
        bool mayBeRounding = !IsEstimate && excess > 0 && excess < rootOfRounding;
        return (amplification, mayBeRounding && !Enumerable.Range(1, Nudges).All(Repeats) ? 0 : excess);

        bool Repeats(int k) => Math.Abs(Measure(h * (1 + (k * Nudge))).Excess - excess) < Agreement * excess;
    }

    private (double Amplification, double Excess) Measure(double h)
    {
        int? substeps = SubstepsFor(h);
        map = map is not null && map.Substeps == substeps ? map : new(linear, model.Method, substeps, model.Scales);
        Complex[] factors = [.. (IsEstimate ? map.OuterFactors(h) : map.Factors(h)).OrderByDescending(Complex.Abs)];
        double noise = Math.Min((model.IsExact ? ExactError : DifferenceError) * h * (FastRate + SlowRate), MostNoise);
        return (factors[0].Magnitude, Excess(factors, h) - noise);
    }

    /// <summary>Each growing mode of the equations excuses one factor that grows and turns about as it does.</summary>
    private double Excess(Complex[] factors, double h)
    {
        double rise = Leeway * h * OwnRate;
        double turn = rise + (Leeway * h * growing.Select(lambda => Math.Abs(lambda.Imaginary)).Append(0).Max());

        // An estimate may not have found them all, and each has a second factor in leapfrog.
        int levels = Dimension / linear.Size;
        int excuses = IsEstimate && growing.Length > 0 ? factors.Length : levels * growing.Length;
        foreach (Complex factor in factors)
        {
            double growth = Math.Log(factor.Magnitude);
            if (!(growth > 0 && growth <= rise && Math.Abs(factor.Phase) <= turn && excuses-- > 0))
            {
                return growth;
            }
        }

        return 0;
    }

    private int? SubstepsFor(double h)
    {
        if (!model.Subcycles || givenSubsteps is not null || model.HasOwnSubstep)
        {
            return givenSubsteps;
        }

        double fine = Math.Min(h * FastRate / (IsEstimate ? EstimateTurn : FineTurn), mostSubsteps);
        return (int)Math.Clamp(Math.Ceiling(Math.Max(fine, h * FastRate / LongestTurn)), 1, int.MaxValue);
    }

    /// <summary>
    /// The two ends of a large spectrum may miss those that grow fastest. Steps of an A-stable method find them, one
    /// length for those about as quick as the slow part and one for slower ones.
    /// </summary>
    private IEnumerable<Complex> GrowingModes()
    {
        LinearModel whole = model.Whole;
        Spectrum spectrum = Spectrum.Of(whole, LargestDense);
        if (!spectrum.IsEstimate || SlowRate == 0)
        {
            return spectrum.Growing;
        }

        var steps = new StepMap(whole.ToProblem(), Method.Named("ark2"), substeps: null, model.Scales);
        return spectrum.Growing.Concat(
            from h in (double[])[0.5 / SlowRate, 10 / SlowRate]
            from factor in steps.OuterFactors(h)
            where factor.Magnitude is > 1 + Resolution and < double.PositiveInfinity
            select Complex.Log(factor) / h);
    }
}
