using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// The slow terms (advection, diffusion, and the nonlinear rest of the pressure), plus as much of
/// <see cref="Sound"/> as a scheme takes explicitly.
/// </summary>
internal sealed class Tendency
{
    private const int Spare = Count;

    private readonly Grid grid;
    private readonly Background air;
    private readonly Sound sound;
    private readonly double viscosity;
    private readonly (double X, double Z) soundShare;
    private readonly Sheet rhoU, rhoW, u, w, theta, pressureRest;
    private readonly Sheet[] scratch;
    private readonly Transport heat, alongMomentum, upMomentum;
    private readonly Action diagnoseLevels, evaluateLevels;
    private StateRows state, slope;

    public Tendency(Grid grid, Background air, double viscosity, (double X, double Z) soundShare)
    {
        (this.grid, this.air, this.viscosity, this.soundShare) = (grid, air, viscosity, soundShare);
        (sound, scratch) = (new Sound(grid, air), grid.NewScratch(Spare + 1));
        (rhoU, rhoW, u, w) = (grid.NewSheet(), grid.NewSheet(), grid.NewSheet(), grid.NewSheet());
        (theta, pressureRest) = (grid.NewSheet(), grid.NewSheet());
        heat = new Transport(grid, theta, (rhoU, rhoW), stagger: 0);
        alongMomentum = new Transport(grid, u, (rhoU, rhoW), stagger: 1);
        upMomentum = new Transport(grid, w, (rhoU, rhoW), stagger: w.Stride);
        (diagnoseLevels, evaluateLevels) = (grid.OverRows(DiagnoseLevels), grid.OverRows(EvaluateLevels));
    }

    public unsafe void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        fixed (double* input = y, output = dy)
        {
            (state, slope) = (grid.View(input, y.Length), grid.View(output, dy.Length));
            diagnoseLevels();
            MirrorAtGroundAndLid();
            evaluateLevels();
        }
    }

    private void DiagnoseLevels(int thread, int from, int to)
    {
        for (int k = from; k < to; k++)
        {
            rhoU[k].WrapFrom(state[RhoU, k], grid.Columns);
            rhoW[k].WrapFrom(k == 0 ? rhoW[grid.Rows] : state[RhoW, k], grid.Columns);
            DivideByDensity(k, scratch[thread][Spare].WrapFrom(state[Rho, k], grid.Columns));
            FindPressureRest(k);
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void DivideByDensity(int k, Row rho)
    {
        Row rhoBelow = state[Rho, Math.Max(k - 1, 0)], rhoTheta = state[RhoTheta, k], along = rhoU[k], up = rhoW[k];
        Row uRow = u[k], wRow = w[k], thetaRow = theta[k];
        Vector<double> density = new(air.Density[k]), faceDensity = new(air.FaceDensity(k));
        Vector<double> restTheta = new(air.Theta[k]);
        foreach (nint i in grid.Cells)
        {
            uRow[i] = along[i] / (density + (0.5 * (rho[i] + rho[i - 1])));
            wRow[i] = up[i] / (faceDensity + (0.5 * (rho[i] + rhoBelow[i])));
            thetaRow[i] = (rhoTheta[i] - (restTheta * rho[i])) / (density + rho[i]);
        }

        uRow.Wrap(grid.Columns);
        wRow.Wrap(grid.Columns);
        thetaRow.Wrap(grid.Columns);
    }

    /// <summary>
    /// p = pb (1 + x)^γ with x = (ρθ)' / (ρθ)b, from its square term on. The series is exact to rounding while the
    /// pressure stays within 15 hPa of the background, and has no cancellation.
    /// </summary>
    [MethodImpl(Strip.Kernel)]
    private void FindPressureRest(int k)
    {
        const double G = Background.Gamma, C2 = G * (G - 1) / 2, C3 = C2 * (G - 2) / 3, C4 = C3 * (G - 3) / 4;
        const double C5 = C4 * (G - 4) / 5, C6 = C5 * (G - 5) / 6;
        Row rhoTheta = state[RhoTheta, k], rest = pressureRest[k];
        Vector<double> scale = new(1 / (air.Density[k] * air.Theta[k])), pressure = new(air.Pressure[k]);
        foreach (nint i in grid.Cells)
        {
            Vector<double> x = scale * rhoTheta[i], square = x * x;
            Vector<double> high = new Vector<double>(C4) + (C5 * x) + (C6 * square);
            rest[i] = pressure * square * (new Vector<double>(C2) + (C3 * x) + (square * high));
        }

        rest.Wrap(grid.Columns);
    }

    /// <summary>Free slip and no heat flux: u and θ' are even about the boundary, and w is odd.</summary>
    private void MirrorAtGroundAndLid()
    {
        int top = grid.Rows;
        for (int k = 0; k < Sheet.Halo; k++)
        {
            Mirror(u, k, -1 - k, 1);
            Mirror(u, top - 1 - k, top + k, 1);
            Mirror(theta, k, -1 - k, 1);
            Mirror(theta, top - 1 - k, top + k, 1);
            Mirror(w, k, -k, -1);
            Mirror(w, top - k, top + k, -1);
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void Mirror(Sheet sheet, int from, int to, double sign)
    {
        Row source = sheet[from], image = sheet[to];
        foreach (nint i in grid.Cells)
        {
            image[i] = sign * source[i];
        }
    }

    private void EvaluateLevels(int thread, int from, int to)
    {
        Sheet level = scratch[thread];
        CrossFaces(thread, from);
        for (int k = from; k < to; k++)
        {
            CrossFaces(thread, k + 1);
            heat.Converge(thread, k, viscosity * air.Density[k], level[RhoTheta]);
            alongMomentum.Converge(thread, k, viscosity * air.Density[k], level[RhoU]);
            upMomentum.Converge(thread, k, viscosity * air.FaceDensity(k), level[RhoW]);
            AddPressureRest(k, level);
            sound.Add(k, state, soundShare, level, level[Spare], slope);
        }
    }

    private void CrossFaces(int thread, int k)
    {
        heat.CrossFace(thread, k, viscosity * air.FaceDensity(k));
        alongMomentum.CrossFace(thread, k, viscosity * air.FaceDensity(k));
        upMomentum.CrossFace(thread, k, viscosity * air.Density[Math.Max(k - 1, 0)]);
    }

    [MethodImpl(Strip.Kernel)]
    private void AddPressureRest(int k, Sheet level)
    {
        Strip cells = grid.Cells;
        Row here = pressureRest[k], below = pressureRest[k - 1], along = level[RhoU], up = level[RhoW];
        Vector<double> perDx = new(1 / grid.X.Spacing), perDz = new(1 / grid.Y.Spacing);
        foreach (nint i in cells)
        {
            cells.Add(along, i, perDx * (here[i - 1] - here[i]));
            cells.Add(up, i, perDz * (below[i] - here[i]));
        }
    }
}
