using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// The fast terms, one level at a time: sound and buoyancy, linearised about the background. With C = ∂p/∂(ρθ),
/// <code>
/// ρ'_t = −(ρu)_x − (ρw)_z          (ρθ)'_t = −(θb ρu)_x − (θb ρw)_z
/// (ρu)_t = −(C (ρθ)')_x            (ρw)_t = −(C (ρθ)')_z − g ρ'
/// </code>
/// A result is an origin plus the horizontal terms times one weight plus the vertical terms times another.
/// </summary>
internal sealed class Sound(Grid grid, Background air)
{
    private readonly double perDx = 1 / grid.X.Spacing, perDz = 1 / grid.Y.Spacing;

    /// <summary>All four equations. The origin has a row for each variable; the spare row is overwritten.</summary>
    public void Add(int k, StateRows y, (double X, double Z) weight, Sheet origin, Row spare, StateRows result)
    {
        PushAlong(k, spare.WrapFrom(y[RhoTheta, k], grid.Columns), weight.X, origin[RhoU], result[RhoU, k]);
        Compress(k, y, spare.WrapFrom(y[RhoU, k], grid.Columns), weight, origin, result);
        PushUp(k, y, weight.Z, origin[RhoW], result[RhoW, k]);
    }

    /// <summary>The equation of ρu, from a row of (ρθ)' with its halo.</summary>
    [MethodImpl(Strip.Kernel)]
    public void PushAlong(int k, Row rhoTheta, double weight, Row origin, Row result)
    {
        var push = new Vector<double>(weight * air.Stiffness[k] * perDx);
        foreach (nint i in grid.Cells)
        {
            result[i] = origin[i] - (push * (rhoTheta[i] - rhoTheta[i - 1]));
        }
    }

    /// <summary>The equations of ρ' and (ρθ)', from a row of ρu with its halo.</summary>
    [MethodImpl(Strip.Kernel)]
    public void Compress(int k, StateRows y, Row rhoU, (double X, double Z) weight, Sheet origin, StateRows result)
    {
        Row below = y[RhoW, k], above = y[RhoW, (k + 1) % grid.Rows];
        Row rho = result[Rho, k], rhoTheta = result[RhoTheta, k], oldRho = origin[Rho], oldRhoTheta = origin[RhoTheta];
        Vector<double> along = new(weight.X * perDx), up = new(weight.Z * perDz);
        Vector<double> theta = new(air.Theta[k]), thetaBelow = new(air.FaceTheta[k]);
        Vector<double> thetaAbove = new(air.FaceTheta[k + 1]);
        foreach (nint i in grid.Cells)
        {
            Vector<double> sideways = along * (rhoU[i + 1] - rhoU[i]), entering = up * below[i];
            Vector<double> leaving = up * above[i];
            rho[i] = oldRho[i] - (sideways + (leaving - entering));
            rhoTheta[i] = oldRhoTheta[i] - ((theta * sideways) + ((thetaAbove * leaving) - (thetaBelow * entering)));
        }
    }

    /// <summary>The equation of ρw.</summary>
    [MethodImpl(Strip.Kernel)]
    public void PushUp(int k, StateRows y, double weight, Row origin, Row result)
    {
        if (k == 0)
        {
            result.Cells(grid.Columns).Clear();
            return;
        }

        Lift lift = LiftOn(k, y, weight);
        foreach (nint i in grid.Cells)
        {
            result[i] = origin[i] + lift[i];
        }
    }

    /// <summary>The force on the face below level k, times a weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lift LiftOn(int k, StateRows y, double weight) => new(
        y, k, weight * perDz * air.Stiffness[k - 1], weight * perDz * air.Stiffness[k],
        weight * Background.Gravity / 2);

    /// <summary>Pressure from below, less pressure from above and weight.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal readonly struct Lift(StateRows y, int k, double fromBelow, double fromAbove, double gravity)
    {
        private readonly Row lower = y[RhoTheta, k - 1], upper = y[RhoTheta, k];
        private readonly Row lowerRho = y[Rho, k - 1], upperRho = y[Rho, k];

        public Vector<double> this[nint i]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => (fromBelow * lower[i]) - (fromAbove * upper[i]) - (gravity * (lowerRho[i] + upperRho[i]));
        }
    }
}
