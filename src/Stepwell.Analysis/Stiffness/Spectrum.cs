using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>The eigenvalues of a problem, linearised at one point: the λ for which J - λM is singular.</summary>
public sealed class Spectrum
{
    private const int LargestDense = 600;

    private readonly Func<Complex, IEnumerable<(int State, double Weight)>> weigh;

    internal Spectrum(
        Complex[] values, LinearModel model, bool isEstimate, Func<Complex, IEnumerable<(int, double)>> weigh)
    {
        double noise = Math.Max(model.Precision, isEstimate ? 1e-6 : 1e-10);
        Eigenvalues =
            [.. values.Select(Clean).OrderByDescending(Complex.Abs).ThenByDescending(lambda => lambda.Imaginary)];
        Decaying = [.. Eigenvalues.Where(lambda => lambda.Real < 0)];
        (IsEstimate, this.weigh) = (isEstimate, weigh);

        Complex Clean(Complex lambda) =>
            Math.Abs(lambda.Real) <= noise * lambda.Magnitude ? new(0, lambda.Imaginary) : lambda;
    }

    /// <summary>From the largest modulus down. Algebraic equations have none.</summary>
    public IReadOnlyList<Complex> Eigenvalues { get; }

    /// <summary>
    /// The system is large, so only the two ends of its spectrum were estimated, by Arnoldi's iteration.
    /// </summary>
    public bool IsEstimate { get; }

    /// <summary>The eigenvalues with a negative real part.</summary>
    public IReadOnlyList<Complex> Decaying { get; }

    /// <summary>The eigenvalues with a positive real part.</summary>
    public IReadOnlyList<Complex> Growing => [.. Eigenvalues.Where(lambda => lambda.Real > 0)];

    /// <summary>The eigenvalues on the imaginary axis, apart from zero.</summary>
    public IReadOnlyList<Complex> Oscillating => [.. Eigenvalues.Where(lambda => lambda.Real == 0 && lambda != 0)];

    /// <summary>The number of zero eigenvalues.</summary>
    public int Conserved => Eigenvalues.Count(lambda => lambda == 0);

    /// <summary>1 over the largest |Re λ| of a decaying mode; null if none decays.</summary>
    public double? FastestTimescale => Decaying.Min(lambda => (double?)(-1 / lambda.Real));

    /// <summary>1 over the smallest |Re λ| of a decaying mode; null if none decays.</summary>
    public double? SlowestTimescale => Decaying.Max(lambda => (double?)(-1 / lambda.Real));

    /// <summary>The slowest timescale of decay over the fastest.</summary>
    public double? StiffnessRatio => SlowestTimescale / FastestTimescale;

    /// <summary>Forward Euler's <see cref="LargestStableStep"/>.</summary>
    public double ExplicitStepLimit => Decaying.Select(lambda => -2 * (1 / lambda).Real)
        .DefaultIfEmpty(Oscillating.Count > 0 ? 0 : double.PositiveInfinity).Min();

    /// <summary>The spectrum at a time and a state.</summary>
    /// <exception cref="ArgumentException">The Jacobian is not finite there.</exception>
    public static Spectrum Of(OdeProblem problem, double time, ReadOnlySpan<double> state)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Of(new LinearModel(problem, time, state, direction: 1));
    }

    /// <summary>
    /// The step up to which a method lets no decaying or oscillating mode grow. Some methods let oscillations grow,
    /// weakly, at any step; for them the decaying modes alone count, if there are any.
    /// </summary>
    public double LargestStableStep(StabilityRegion region)
    {
        ArgumentNullException.ThrowIfNull(region);
        return region.LargestStableStep(
            region.ImaginaryLimit == 0 && Decaying.Count > 0 ? Decaying : Decaying.Concat(Oscillating));
    }

    /// <summary>The states that make up a mode, from the largest share down. The shares sum to 1.</summary>
    /// <param name="eigenvalue">One of the <see cref="Eigenvalues"/>, other than zero.</param>
    public IReadOnlyList<(int State, double Share)> Participation(Complex eigenvalue)
    {
        (int State, double Weight)[] weights = [.. weigh(eigenvalue).Where(entry => entry.Weight > 0)];
        double total = weights.Sum(entry => entry.Weight);
        return [.. weights.OrderByDescending(entry => entry.Weight)
            .Select(entry => (entry.State, entry.Weight / total))];
    }

    internal static Spectrum Of(LinearModel model, int largestDense = LargestDense) =>
        !model.IsFinite ? throw new ArgumentException("The Jacobian is not finite at this point. Choose another time.")
        : model.Size <= largestDense ? DenseEigenvalues.Of(model)
        : ArnoldiEigenvalues.Of(model);
}
