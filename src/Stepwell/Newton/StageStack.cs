using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Stages that are solved together, and the layout of their vectors one after the other in one array. Stage i obeys
/// shift·M (offset_i + d_i) = Σ_j Coupling[i][j] f(t_j, predicted_j + d_j). A single stage has the coupling 1.
/// </summary>
internal sealed class StageStack(OdeSystem system, double[][] coupling)
{
    private readonly SolveContext context = system.Context;
    private readonly int stride = system.Context.Start.PaddedLength;
    private readonly AlignedArray[] slopes =
        AlignedArray.Many(coupling.Length == 1 ? 0 : coupling.Length, system.Context.Size);
    private readonly AlignedArray massScratch = system.Mass.IsIdentity ? default : system.Context.NewVector();

    public double[][] Coupling => coupling;

    public int Count => coupling.Length;

    /// <summary>The t_j of the equations being solved.</summary>
    public double[] Times { get; } = new double[coupling.Length];

    public int Length => ((Count - 1) * stride) + context.Size;

    public AlignedArray NewVector() => new(Length);

    public AlignedArray Stage(AlignedArray stack, int stage) => stack.Slice(stage * stride, context.Size);

    public AlignedArray[] Stages(AlignedArray stack) => [.. coupling.Select((_, stage) => Stage(stack, stage))];

    /// <summary>
    /// How far the equations are from holding at y, which lies this far from the known part of each stage.
    /// </summary>
    public void Residual(double shift, AlignedArray y, AlignedArray fromKnown, AlignedArray result)
    {
        for (int i = 0; i < Count; i++)
        {
            system.Evaluate(Times[i], Stage(y, i), Slope(i, result));
        }

        Couple(shift, fromKnown, result);
    }

    /// <summary>Where to put the f, or the J v, of a stage for <see cref="Couple"/>.</summary>
    public AlignedArray Slope(int stage, AlignedArray result) => Count == 1 ? result : slopes[stage];

    /// <summary>result_i = Σ_j Coupling[i][j] slope_j − shift·M x_i.</summary>
    public void Couple(double shift, AlignedArray x, AlignedArray result)
    {
        for (int i = 0; i < Count; i++)
        {
            if (Count > 1)
            {
                context.Space.Combine(Stage(result, i), coupling[i], slopes);
            }

            context.Space.AddScaled(-shift, system.Mass.Times(Stage(x, i), massScratch), Stage(result, i));
        }
    }

    /// <summary>result = x + factor · y.</summary>
    public void Add(AlignedArray x, double factor, AlignedArray y, AlignedArray result)
    {
        for (int i = 0; i < Count; i++)
        {
            context.Space.Combine(Stage(result, i), Stage(x, i), [factor], [Stage(y, i)]);
        }
    }

    public void Scale(double factor, AlignedArray x, AlignedArray result)
    {
        for (int i = 0; i < Count; i++)
        {
            context.Space.Scale(factor, Stage(x, i), Stage(result, i));
        }
    }

    /// <summary>The root mean square over the stages, in tolerances.</summary>
    public double Norm(AlignedArray stack)
    {
        double squares = 0;
        for (int i = 0; i < Count; i++)
        {
            double norm = context.Norm(Stage(stack, i));
            squares += norm * norm;
        }

        return Math.Sqrt(squares / Count);
    }
}
