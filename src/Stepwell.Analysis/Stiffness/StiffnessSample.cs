namespace Stepwell.Analysis;

/// <summary>One point along a solution.</summary>
/// <param name="Time">Its time.</param>
/// <param name="Spectrum">The eigenvalues there. In a backward run they have the opposite sign.</param>
/// <param name="AccuracyStep">The step that the tolerance alone allows a stiff method of fifth order.</param>
public sealed record StiffnessSample(double Time, Spectrum Spectrum, double AccuracyStep)
{
    /// <summary>
    /// How far stability holds an explicit step below accuracy: <see cref="AccuracyStep"/> over 2/|λ| of the fastest
    /// mode that does not grow. Far above 1, the problem is stiff here.
    /// </summary>
    public double StepRatio => AccuracyStep * FastestRate / 2;

    internal double FastestRate => Spectrum.Eigenvalues.FirstOrDefault(lambda => lambda.Real <= 0).Magnitude;
}
