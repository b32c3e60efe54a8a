using Stepwell.Climate.Flow;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Slice;

/// <summary>
/// Roughly solves (I − γ J) x = b. The part S of J that is the same in every column is solved for exactly. Where the
/// transport A by the rest of the wind and by diffusion matters, the residual r that this leaves is solved for too:
/// <code>
/// x₁ = (I − γ S)⁻¹ b        x = x₁ + (I − γ S)⁻¹ (I − γ A)⁻¹ r
/// </code>
/// Sound leaves little in r. The plain product of the two inverses would be right for the slow modes alone.
/// </summary>
internal sealed class SlicePreconditioner : Preconditioner
{
    /// <summary>
    /// Under this size of γ A, the density current takes less time without the second solve, and under 20 iterations.
    /// </summary>
    private const double WeakTransport = 0.25;

    private readonly Grid grid;
    private readonly SoundSolver sound;
    private readonly TransportSolver transport;
    private readonly LinearResidual residual;
    private readonly double[] correction;
    private bool corrects;

    public SlicePreconditioner(Grid grid, Background air, AtmosphereCase setup, RightSide equations)
    {
        (this.grid, sound) = (grid, new SoundSolver(grid, air, setup.Wind));
        transport = new TransportSolver(grid, air, setup.Viscosity, setup.Wind);
        (residual, correction) = (new LinearResidual(equations, grid.Size), new double[grid.Size]);
    }

    public override unsafe void Prepare(double t, ReadOnlySpan<double> y, double gamma)
    {
        sound.Factor(gamma);
        fixed (double* state = y)
        {
            corrects = transport.Prepare(grid.View(state, y.Length), gamma) > WeakTransport;
        }

        if (corrects)
        {
            residual.MoveTo(t, y, gamma);
        }
    }

    public override unsafe void Solve(Span<double> b)
    {
        fixed (double* values = b, spare = correction)
        {
            StateRows x = grid.View(values, b.Length), r = grid.View(spare, correction.Length);
            if (!corrects)
            {
                sound.Solve(x);
                return;
            }

            b.CopyTo(correction);
            sound.Solve(x);
            residual.Find(b, correction);
            transport.Solve(r);
            sound.Solve(r);
            new Strip(0, b.Length).AddScaled(new Row(values), 1, new Row(spare));
        }
    }
}
