using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// The substep of operational models: forward-backward with divergence damping along x, and implicit
/// along z, so that the spacing of the levels does not limit it. ρu takes half of its substep first and half last,
/// which keeps it at the time of the others: a stagger would be an error of order 1 in the slow terms.
/// </summary>
internal sealed class AcousticSubstep
{
    /// <summary>β: the pressure that drives ρu is extrapolated by this share of its last change.</summary>
    public const double Damping = 0.1;

    private const int Spare = Count;

    private readonly Grid grid;
    private readonly Sound sound;
    private readonly ColumnSolver columns;
    private readonly Sheet[] scratch;
    private readonly Action startLevels, finishLevels;

    // The weight of the new level in the vertical terms. Above 1/2 it damps vertical sound, at a price in accuracy.
    // The multirate methods need that, and so does a strong anomaly on thin levels.
    private readonly double implicitness;
    private StateRows now, slow, after;
    private double step;

    public AcousticSubstep(Grid grid, Background air, bool offCentres)
    {
        implicitness = offCentres ? 0.55 : 0.5;
        (this.grid, sound, columns) = (grid, new Sound(grid, air), new ColumnSolver(grid, air));
        (scratch, startLevels, finishLevels) =
            (grid.NewScratch(Spare + 1), grid.OverRows(Start), grid.OverRows(Finish));
    }

    public unsafe void Take(double t, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
    {
        fixed (double* input = y, tendency = forcing, output = next)
        {
            (now, slow) = (grid.View(input, y.Length), grid.View(tendency, forcing.Length));
            (after, step) = (grid.View(output, next.Length), h);
            startLevels();
            columns.Prepare(t, y, implicitness * h);
            columns.Solve(next);
            finishLevels();
        }
    }

    /// <summary>The first half for ρu, and all but the implicit terms for the others.</summary>
    private void Start(int thread, int from, int to)
    {
        Sheet level = scratch[thread];
        double vertical = (1 - implicitness) * step;
        for (int k = from; k < to; k++)
        {
            for (int variable = 0; variable < Count; variable++)
            {
                grid.Cells.Advance(
                    now[variable, k], variable == RhoU ? step / 2 : step, slow[variable, k], level[variable]);
            }

            sound.PushAlong(
                k, level[Spare].WrapFrom(now[RhoTheta, k], grid.Columns), step / 2, level[RhoU], after[RhoU, k]);
            sound.Compress(k, now, level[Spare].WrapFrom(after[RhoU, k], grid.Columns), (step, vertical), level, after);
            sound.PushUp(k, now, vertical, level[RhoW], after[RhoW, k]);
        }
    }

    /// <summary>The second half for ρu, which does all the damping (Klemp, Skamarock and Ha 2018).</summary>
    [MethodImpl(Strip.Kernel)]
    private void Finish(int thread, int from, int to)
    {
        Row forced = scratch[thread][RhoU], extrapolated = scratch[thread][Spare];
        var lead = new Vector<double>(2 * Damping);
        for (int k = from; k < to; k++)
        {
            Row present = after[RhoTheta, k], past = now[RhoTheta, k];
            foreach (nint i in grid.Cells)
            {
                extrapolated[i] = present[i] + (lead * (present[i] - past[i]));
            }

            extrapolated.Wrap(grid.Columns);
            grid.Cells.Advance(after[RhoU, k], step / 2, slow[RhoU, k], forced);
            sound.PushAlong(k, extrapolated, step / 2, forced, after[RhoU, k]);
        }
    }
}
