using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// The substep of operational models: forward-backward with divergence damping along x, and off-centred implicit
/// along z, so that the spacing of the levels does not limit it.
/// </summary>
internal sealed class AcousticSubstep
{
    /// <summary>β: the pressure that drives ρu is extrapolated by this share of its last change.</summary>
    public const double Damping = 0.1;

    /// <summary>The weight of the new level in the vertical terms, (1 + ε) / 2.</summary>
    private const double Implicitness = 0.55;

    private const int Pressure = Count, NewRhoU = Count + 1;

    private readonly Grid grid;
    private readonly Sound sound;
    private readonly ColumnSolver columns;
    private readonly Sheet[] scratch;
    private readonly Action takeExplicitPart;
    private StateRows before, now, slow, after;
    private double step;

    public AcousticSubstep(Grid grid, Background air)
    {
        (this.grid, sound, columns) = (grid, new Sound(grid, air), new ColumnSolver(grid, air));
        (scratch, takeExplicitPart) = (grid.NewScratch(NewRhoU + 1), grid.OverRows(TakeExplicitPart));
    }

    public unsafe void Take(
        double t, double h, ReadOnlySpan<double> previous, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
    {
        fixed (double* first = previous, second = y, tendency = forcing, third = next)
        {
            (before, now) = (grid.View(first, previous.Length), grid.View(second, y.Length));
            (slow, after, step) = (grid.View(tendency, forcing.Length), grid.View(third, next.Length), h);
            takeExplicitPart();
        }

        columns.Prepare(t, y, Implicitness * h);
        columns.Solve(next);
    }

    private void TakeExplicitPart(int thread, int from, int to)
    {
        Sheet level = scratch[thread];
        double vertical = (1 - Implicitness) * step;
        for (int k = from; k < to; k++)
        {
            AddSlowTerms(k, level);
            level[Pressure].Wrap(grid.Columns);
            sound.PushAlong(k, level[Pressure], step, level[RhoU], after[RhoU, k]);
            sound.Compress(k, now, level[NewRhoU].WrapFrom(after[RhoU, k], grid.Columns), (step, vertical), level, after);
            sound.PushUp(k, now, vertical, level[RhoW], after[RhoW, k]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSlowTerms(int k, Sheet level)
    {
        var h = new Vector<double>(step);
        for (int variable = 0; variable < Count; variable++)
        {
            Row value = now[variable, k], tendency = slow[variable, k], result = level[variable];
            foreach (nint i in grid.Cells)
            {
                result[i] = value[i] + (h * tendency[i]);
            }
        }

        Row present = now[RhoTheta, k], past = before[RhoTheta, k], extrapolated = level[Pressure];
        foreach (nint i in grid.Cells)
        {
            extrapolated[i] = present[i] + (Damping * (present[i] - past[i]));
        }
    }
}
