using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// Solves (I − γ J) x = b for the vertical terms J of <see cref="Sound"/>. Eliminating ρ' and (ρθ)' leaves one
/// tridiagonal system for ρw in each column. All columns have the same matrix, so they are swept side by side.
/// </summary>
internal sealed class ColumnSolver : Preconditioner
{
    private readonly Grid grid;
    private readonly Background air;
    private readonly Sound sound;
    private readonly Sheet flux;
    private readonly (double Lower, double InversePivot, double Upper)[] factors;
    private readonly Action solveColumns;
    private double step = double.NaN;
    private StateRows x;

    public ColumnSolver(Grid grid, Background air)
    {
        (this.grid, this.air, sound, flux) = (grid, air, new Sound(grid, air), grid.NewSheet());
        factors = new (double, double, double)[grid.Rows];
        solveColumns = grid.OverColumns((_, from, to) =>
        {
            SweepUp(from, to);
            SweepDown(from, to);
        });
    }

    public override bool IsExact => true;

    public override void Prepare(double t, ReadOnlySpan<double> y, double gamma)
    {
        if (gamma == step)
        {
            return;
        }

        step = gamma;
        double ratio = gamma / grid.Y.Spacing, buoyancy = gamma * ratio * Background.Gravity / 2;
        double[] theta = air.FaceTheta;
        for (int k = 1; k < grid.Rows; k++)
        {
            double below = ratio * ratio * air.Stiffness[k - 1], above = ratio * ratio * air.Stiffness[k];
            double lower = buoyancy - (below * theta[k - 1]), upper = -buoyancy - (above * theta[k + 1]);
            double pivot = 1 + ((below + above) * theta[k]) - (lower * factors[k - 1].Upper);
            factors[k] = (lower, 1 / pivot, upper / pivot);
        }
    }

    public override unsafe void Solve(Span<double> b)
    {
        fixed (double* values = b)
        {
            x = grid.View(values, b.Length);
            solveColumns();
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void SweepUp(int from, int to)
    {
        for (int k = 1; k < grid.Rows; k++)
        {
            Sound.Lift lift = sound.LiftOn(k, x, step);
            Row given = x[RhoW, k], below = flux[k - 1], here = flux[k];
            Vector<double> lower = new(factors[k].Lower), inversePivot = new(factors[k].InversePivot);
            foreach (nint i in new Strip(from, to))
            {
                here[i] = (given[i] + lift[i] - (lower * below[i])) * inversePivot;
            }
        }
    }

    /// <summary>Substitutes back for ρw, and lets it compress each level. Row 0 of the flux stays zero.</summary>
    [MethodImpl(Strip.Kernel)]
    private void SweepDown(int from, int to)
    {
        var columns = new Strip(from, to);
        var ratio = new Vector<double>(step / grid.Y.Spacing);
        for (int k = grid.Rows - 1; k >= 0; k--)
        {
            Row swept = flux[k], here = k > 0 ? x[RhoW, k] : swept;
            Row above = k + 1 < grid.Rows ? x[RhoW, k + 1] : flux[0];
            Row rho = x[Rho, k], rhoTheta = x[RhoTheta, k];
            Vector<double> upper = new(factors[k].Upper);
            Vector<double> thetaBelow = ratio * air.FaceTheta[k], thetaAbove = ratio * air.FaceTheta[k + 1];
            foreach (nint i in columns)
            {
                Vector<double> leaving = above[i], entering = swept[i] - (upper * leaving);
                here[i] = entering;
                columns.Add(rho, i, ratio * (entering - leaving));
                columns.Add(rhoTheta, i, (thetaBelow * entering) - (thetaAbove * leaving));
            }
        }
    }
}
