using Stepwell.Climate.Grids;
using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate.Water;

/// <summary>
/// Solves (I − γ J) x = b for the <see cref="GravityWaves"/>. Eliminating the velocity leaves the Helmholtz problem
/// (1 − γ² g H ∇²) η = b_η − γ H div b_v.
/// </summary>
internal sealed class HelmholtzSolver : Preconditioner
{
    /// <summary>A cycle gains about a digit. A fixed number of them is a linear operator, as GMRES needs.</summary>
    private const int RoughCycles = 3, MostCycles = 40;

    private const double Tolerance = 1e-10;

    private readonly Basin basin;
    private readonly Grid grid;
    private readonly GravityWaves waves;
    private readonly Multigrid multigrid;
    private readonly Sheet[] scratch;
    private readonly Action eliminate, substitute;
    private StateRows x;
    private double step;

    public HelmholtzSolver(Basin basin, bool isExact)
    {
        (this.basin, grid, waves, IsExact) = (basin, basin.Grid, new GravityWaves(basin), isExact);
        (multigrid, scratch) = (new Multigrid(grid, basin.IsChannel), grid.NewScratch(2));
        (eliminate, substitute) = (grid.OverRows(Eliminate), grid.OverRows(Substitute));
    }

    public override bool IsExact { get; }

    public override void Prepare(double t, ReadOnlySpan<double> y, double gamma)
    {
        step = gamma;
        multigrid.Prepare(gamma * gamma * Gravity * basin.Depth);
    }

    public override unsafe void Solve(Span<double> b)
    {
        fixed (double* values = b)
        {
            x = grid.View(values, b.Length);
            eliminate();
            multigrid.Solve(IsExact ? Tolerance : 0, IsExact ? MostCycles : RoughCycles);
            substitute();
        }
    }

    private void Eliminate(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            waves.Drain(thread, j, x, step, x[Eta, j], multigrid.RightSide[j]);
        }
    }

    private void Substitute(int thread, int from, int to)
    {
        Sheet eta = multigrid.Solution;
        for (int j = from; j < to; j++)
        {
            Row u = scratch[thread][0].WrapFrom(x[U, j], grid.Columns);
            Row v = scratch[thread][1].WrapFrom(x[V, j], grid.Columns);
            waves.Push(thread, j, (eta[basin.South(j)], eta[j]), step, (u, v), x);
            eta[j].Cells(grid.Columns).CopyTo(x[Eta, j].Cells(grid.Columns));
        }
    }
}
