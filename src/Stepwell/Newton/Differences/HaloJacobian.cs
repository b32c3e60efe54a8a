using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// The part of shift·M − J that joins this process to others, by differences in the copies of their states.
/// </summary>
internal sealed class HaloJacobian
{
    private readonly OdeSystem system;
    private readonly StateHalo halo;
    private readonly int[][] colours;
    private readonly int mostColours;
    private readonly double[] tolerances, unshifted;
    private readonly AlignedArray unshiftedValue, shiftedValue;

    public HaloJacobian(OdeSystem system, StateHalo halo)
    {
        SolveContext context = system.Context;
        (this.system, this.halo, Coupling) = (system, halo, new HaloCoupling(halo));
        colours = ColumnColouring.Of(halo.Pattern, halo.Copies.Length);
        mostColours = (int)context.Space.Max(colours.Length);
        (tolerances, unshifted) = (new double[halo.Copies.Length], new double[halo.Copies.Length]);
        (unshiftedValue, shiftedValue) = (context.NewVector(), context.NewVector());
        halo.Fetch(context.Scale.Absolute, tolerances);
    }

    public HaloCoupling Coupling { get; }

    public void Evaluate(double t, AlignedArray y)
    {
        system.Evaluate(t, y, unshiftedValue);
        halo.Copies.CopyTo(unshifted, 0);
        halo.IsHeld = true;
        for (int colour = 0; colour < mostColours; colour++)
        {
            foreach (int copy in colour < colours.Length ? colours[colour] : [])
            {
                halo.Copies[copy] += DifferenceJacobian.Increment(system, unshifted[copy], tolerances[copy]);
            }

            system.Evaluate(t, y, shiftedValue);
            TakeSlopes();
            unshifted.CopyTo(halo.Copies, 0);
        }

        halo.IsHeld = false;
    }

    private void TakeSlopes()
    {
        SparsityPattern pattern = halo.Pattern;
        foreach (int row in Coupling.Rows)
        {
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                double increment = halo.Copies[pattern.Columns[k]] - unshifted[pattern.Columns[k]];
                if (increment != 0)
                {
                    double slope = (shiftedValue[row] - unshiftedValue[row]) / increment;
                    Coupling.Values[k] = double.IsFinite(slope) ? -slope : 0;
                }
            }
        }
    }
}
