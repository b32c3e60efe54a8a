using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Measures by how much rounding in f moves each state in one step. It takes the fourth difference of f over points
/// close together, in which all that is smooth cancels (after Moré and Wild, SIAM J. Sci. Comput. 33, 2011).
/// </summary>
internal sealed class RoundingProbe(OdeSystem system)
{
    // The spacing of the points as a share of the step.
    private const double Spacing = 1e-4;

    // How far each point is off the line: by the rounding of a state, and by a share of the range that it has covered,
    // since a state such as x² + y² − 1 also shows the errors of the others.
    private const double Rounding = 1e-15, ShareOfRange = 2e-11;

    private static readonly double[] Difference = [1.0 / 8, -4.0 / 8, 6.0 / 8, -4.0 / 8, 1.0 / 8];

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray point = system.Context.NewVector(), slope = system.Context.NewVector();
    private readonly AlignedArray noise = system.Context.NewVector();

    /// <summary>The noise along a step, given the width of the range that each state has covered.</summary>
    public AlignedArray Along(AttemptedStep step, AlignedArray ranges) => Measure(step, ranges);

    /// <summary>What the rounding of the states alone does, at the start of a step that need not have an end.</summary>
    public AlignedArray AtStart(AttemptedStep step) => Measure(step, null);

    private AlignedArray Measure(AttemptedStep step, AlignedArray? ranges)
    {
        noise.Span.Clear();
        for (int k = 0; k < Difference.Length; k++)
        {
            double theta = Spacing * (ranges is null ? 1 : k + 1);
            for (int i = 0; i < point.Length; i++)
            {
                double size = Math.Abs(context.Start[i]), reach = Rounding * size, along = 0;
                if (ranges is { } widths)
                {
                    reach += ShareOfRange * Math.Min(size, widths[i]);
                    along = theta * (context.End[i] - context.Start[i]);
                }

                point[i] = context.Start[i] + along + (reach * IrregularVector.Centred((Difference.Length * i) + k));
            }

            // In a step of a few roundings of the time, f is a staircase. That shows only at times that differ.
            double ticks = Rounding * IrregularVector.Positive(k) * Math.Abs(step.Time);
            double ahead = Math.Max(theta * Math.Abs(step.Length), Math.Min(ticks, Math.Abs(step.TimeLeft) / 2));
            step.Evaluate(step.Time + Math.CopySign(ahead, step.Length), point, slope);
            context.Space.AddScaled(Difference[k], slope, noise);
        }

        if (!step.TrySolve(noise) && step.Matrix is null)
        {
            system.Mass.Solve(noise);
            context.Space.Scale(step.Length, noise, noise);
        }

        return noise;
    }
}
