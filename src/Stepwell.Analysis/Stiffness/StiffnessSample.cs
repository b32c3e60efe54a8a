namespace Stepwell.Analysis;

/// <summary>One point along a solution.</summary>
/// <param name="Time">Its time.</param>
/// <param name="Spectrum">The eigenvalues there. In a backward run they have the opposite sign.</param>
/// <param name="AccuracyStep">The step that the tolerance alone allows a stiff method of fifth order.</param>
public sealed record StiffnessSample(double Time, Spectrum Spectrum, double AccuracyStep);
