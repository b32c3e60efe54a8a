using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// The equations of <see cref="SoundSolver"/> for one Fourier mode in each SIMD lane. In a wind u, write Θ and W for
/// (ρθ)' and ρw, η = Θ − θb ρ', and V = ρu − u ρ'. With σ = γ u ∂/∂x in upwind differences, and τ in centred ones,
/// <code>
/// (1 + τ) ρ' + γ (V_x + W_z) = b_ρ        (1 + σ) V + γ C Θ_x = b_V
/// (1 + σ) η + γ W θb_z = b_η              (1 + σ) W + γ ((C Θ)_z + g ρ') = b_W
/// </code>
/// So a level's Θ and ρ' follow from the W on its two faces, and W from a tridiagonal system.
/// </summary>
internal sealed class SoundModes
{
    private readonly Background air;
    private readonly int firstMode;
    private readonly double dz;

    // What the differences and the average from centres to faces multiply a mode by. The last two are times u.
    private readonly ComplexLanes toCentres, toFaces, advection, windOnFaces;
    private readonly Level[] levels;

    // γ, γ / Δz, 1 / (1 + σ) and 1 + τ.
    private double step, ratio;
    private ComplexLanes carry, drift;

    public SoundModes(Grid grid, Background air, double wind, int firstMode)
    {
        (this.air, this.firstMode, dz, levels) = (air, firstMode, grid.Y.Spacing, new Level[grid.Rows]);
        double dx = grid.X.Spacing;
        ComplexLanes Symbol(Func<double, Complex> ofPhase) =>
            ComplexLanes.Of(lane => ofPhase(2 * Math.PI * (firstMode + lane) / grid.Columns));

        toCentres = Symbol(k => new Complex(Math.Cos(k) - 1, Math.Sin(k)) / dx);
        toFaces = Symbol(k => new Complex(1 - Math.Cos(k), Math.Sin(k)) / dx);
        advection = Symbol(k => Transport.Symbol(k, wind) / dx);
        windOnFaces = Symbol(k => wind / 2 * new Complex(1 + Math.Cos(k), -Math.Sin(k)));
    }

    public void Factor(double gamma)
    {
        (step, ratio) = (gamma, gamma / dz);
        ComplexLanes one = ComplexLanes.One, diagonal = one + (gamma * advection);
        (carry, drift) = (diagonal.Inverse(), one + (gamma * (toCentres * windOnFaces)));
        ComplexLanes spreading = -gamma * gamma * (carry * toCentres * toFaces);
        (ComplexLanes FromBottom, ComplexLanes FromTop) liftFromBelow = default;
        for (int k = 0; k < levels.Length; k++)
        {
            ref Level level = ref levels[k];
            level.Compliance = ((1 / air.Theta[k] * drift) + (air.Stiffness[k] * spreading)).Inverse();
            Response fromBottom = Respond(k, default, default, one, default);
            Response fromTop = Respond(k, default, default, default, one);

            // The factors of the ground stay zero, and with them its W.
            if (k > 0)
            {
                level.Lower = -1 * liftFromBelow.FromBottom;
                level.InversePivot = (diagonal - liftFromBelow.FromTop - Lift(k, -1, fromBottom)
                    - (level.Lower * levels[k - 1].Upper)).Inverse();
                level.Upper = -1 * (Lift(k, -1, fromTop) * level.InversePivot);
            }

            liftFromBelow = (Lift(k, 1, fromBottom), Lift(k, 1, fromTop));
        }
    }

    /// <summary>Overwrites these modes of b, a spectrum for each variable, with those of x.</summary>
    public void Solve(Spectrum[] b)
    {
        ChangeVariables(b);
        SweepUp(b);
        SweepDown(b);
        FindMomentum(b);
    }

    /// <summary>
    /// Leaves b_V in place of b_U, b_η in that of b_Θ, and in b_ρ what remains when b_V has diverged.
    /// </summary>
    [MethodImpl(Strip.Kernel)]
    private void ChangeVariables(Spectrum[] b)
    {
        ComplexLanes divergence = step * (carry * toCentres);
        for (int k = 0; k < levels.Length; k++)
        {
            ComplexLanes rho = b[Rho][k, firstMode], relative = b[RhoU][k, firstMode] - (windOnFaces * rho);
            b[RhoU][k, firstMode] = relative;
            b[RhoTheta][k, firstMode] -= air.Theta[k] * rho;
            b[Rho][k, firstMode] = rho - (divergence * relative);
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void SweepUp(Spectrum[] b)
    {
        ComplexLanes swept = default, liftFromBelow = default;
        for (int k = 0; k < levels.Length; k++)
        {
            Response closed = Respond(k, b[Rho][k, firstMode], b[RhoTheta][k, firstMode], default, default);
            ComplexLanes given = b[RhoW][k, firstMode] + liftFromBelow + Lift(k, -1, closed);
            b[RhoW][k, firstMode] = swept = (given - (levels[k].Lower * swept)) * levels[k].InversePivot;
            liftFromBelow = Lift(k, 1, closed);
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void SweepDown(Spectrum[] b)
    {
        ComplexLanes top = default;
        for (int k = levels.Length - 1; k >= 0; k--)
        {
            ComplexLanes bottom = b[RhoW][k, firstMode] - (levels[k].Upper * top);
            Response level = Respond(k, b[Rho][k, firstMode], b[RhoTheta][k, firstMode], bottom, top);
            b[Rho][k, firstMode] = level.Rho;
            b[RhoTheta][k, firstMode] = level.RhoTheta;
            b[RhoW][k, firstMode] = top = bottom;
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void FindMomentum(Spectrum[] b)
    {
        for (int k = 0; k < levels.Length; k++)
        {
            ComplexLanes push = step * air.Stiffness[k] * (toFaces * b[RhoTheta][k, firstMode]);
            b[RhoU][k, firstMode] = (carry * (b[RhoU][k, firstMode] - push)) + (windOnFaces * b[Rho][k, firstMode]);
        }
    }

    /// <summary>The state of level k, from its sources of mass and of η, and the W on its faces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Response Respond(int k, ComplexLanes mass, ComplexLanes heat, ComplexLanes bottom, ComplexLanes top)
    {
        double theta = air.Theta[k], perTheta = 1 / theta;
        ComplexLanes eta = carry * (heat - (ratio * (air.FaceTheta[k + 1] - theta) * top)
            - (ratio * (theta - air.FaceTheta[k]) * bottom));
        ComplexLanes rhoTheta = levels[k].Compliance * (mass + (perTheta * (drift * eta)) - (ratio * (top - bottom)));
        return new Response(perTheta * (rhoTheta - eta), rhoTheta);
    }

    /// <summary>γ times the force of level k's pressure and weight on its top (side 1) or its bottom (−1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexLanes Lift(int k, int side, Response level) =>
        (side * ratio * air.Stiffness[k] * level.RhoTheta) - (step * Background.Gravity / 2 * level.Rho);

    private readonly record struct Response(ComplexLanes Rho, ComplexLanes RhoTheta);

    /// <summary>
    /// The Θ that a unit of mass gives a closed level, and the factors of its bottom face's equation.
    /// </summary>
    private struct Level
    {
        public ComplexLanes Compliance, Lower, InversePivot, Upper;
    }
}
