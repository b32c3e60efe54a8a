using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Integration.Events;

/// <summary>
/// The crests and troughs of the sines and cosines of time in a model. Daylight or a rectifier acts only near them and
/// is quiet in between, so a long step has to end on one, or it may pass over it.
/// </summary>
internal sealed unsafe class Crests(SolveContext context, GraphFunction waves, int count)
{
    // In half periods. A short step is following the wave anyway, and a crest this near has been seen.
    private const double ShortStep = 1.0 / 4, Near = 1.0 / 64;

    // A wave this fast may be a ripple below the tolerance, which long steps are right to ignore.
    private const double MostCrests = 50_000;

    private readonly ScalarEvaluator lines = context.Bindings.Scalar(waves);
    private readonly AlignedArray phasesThenRates = new(2 * count);

    /// <summary>Null for a problem with no such waves.</summary>
    public static Crests? For(OdeProblem problem, SolveContext context) =>
        problem.Compiled?.Frozen(context.IsFixedStep) is { Waves: { } waves } model
            ? new Crests(context, waves, model.WaveCount)
            : null;

    /// <summary>The length of the signed step from t, shortened if it would pass a crest.</summary>
    /// <param name="t">The start of the step.</param>
    /// <param name="h">The step.</param>
    /// <param name="span">The length of the run, or of the stretch that a host has asked for.</param>
    public double Limit(double t, double h, double span)
    {
        lines.Run(t, context.End.Pointer, phasesThenRates.Pointer);
        double length = Math.Abs(h);
        for (int k = 0; k < count; k++)
        {
            double rate = Math.Abs(phasesThenRates[count + k]);
            if (length * rate > ShortStep && span * rate < MostCrests)
            {
                double phase = Math.Sign(h * phasesThenRates[count + k]) * phasesThenRates[k];
                double ahead = (Math.Ceiling(phase + Near) - phase) / rate;
                length = ahead < length ? ahead : length;
            }
        }

        return length;
    }
}
