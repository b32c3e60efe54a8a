using Stepwell.Climate.Grids;
using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate.Water;

/// <summary>
/// Forward-backward in its symmetric form, which has order 2: half a substep of η, a whole one of the velocity, and
/// the other half of η. The η that drives the velocity is taken β substeps too late, which damps divergence.
/// </summary>
internal sealed class WaveSubstep
{
    private readonly Basin basin;
    private readonly Grid grid;
    private readonly GravityWaves waves;
    private readonly Sheet halfway, driving;
    private readonly Sheet[] scratch;
    private readonly double damping;
    private readonly Action startEta, moveVelocity, finishEta;
    private StateRows now, slow, after;
    private double step;

    public WaveSubstep(Basin basin, double damping)
    {
        (this.basin, grid, waves, this.damping) = (basin, basin.Grid, new GravityWaves(basin), damping);
        (halfway, driving, scratch) = (grid.NewSheet(), grid.NewSheet(), grid.NewScratch(3));
        (startEta, moveVelocity, finishEta) =
            (grid.OverRows(StartEta), grid.OverRows(MoveVelocity), grid.OverRows(FinishEta));
    }

    public unsafe void Take(double t, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
    {
        fixed (double* input = y, tendency = forcing, output = next)
        {
            (now, slow) = (grid.View(input, y.Length), grid.View(tendency, forcing.Length));
            (after, step) = (grid.View(output, next.Length), h);
            startEta();
            moveVelocity();
            finishEta();
        }
    }

    private void StartEta(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            Row rate = scratch[thread][Eta];
            waves.Drain(thread, j, now, 1, slow[Eta, j], rate);
            grid.Cells.Advance(now[Eta, j], step / 2, rate, halfway[j]);
            grid.Cells.Advance(halfway[j], damping * step, rate, driving[j]);
        }
    }

    private void MoveVelocity(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            Row u = grid.Cells.Advance(now[U, j], step, slow[U, j], scratch[thread][U]);
            Row v = grid.Cells.Advance(now[V, j], step, slow[V, j], scratch[thread][V]);
            waves.Push(thread, j, (driving[basin.South(j)], driving[j]), step, (u, v), after);
        }
    }

    private void FinishEta(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            Row forced = grid.Cells.Advance(halfway[j], step / 2, slow[Eta, j], scratch[thread][Eta]);
            waves.Drain(thread, j, after, step / 2, forced, after[Eta, j]);
        }
    }
}
