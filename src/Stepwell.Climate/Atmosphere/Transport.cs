using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Slice;

/// <summary>
/// Fifth-order upwind advection and diffusion of one quantity, in flux form, level after level upwards.
/// </summary>
/// <param name="grid">The grid.</param>
/// <param name="carried">The quantity per unit mass, with its halo.</param>
/// <param name="massFlux">ρu and ρw, with their halos.</param>
/// <param name="stagger">How far back the second of the two mass fluxes lies that are averaged on a face.</param>
internal sealed class Transport(Grid grid, Sheet carried, (Sheet X, Sheet Z) massFlux, int stagger)
{
    /// <summary>The scheme turns its fastest mode at this many times U / Δx.</summary>
    public const double FastestTurn = 1.59;

    private const int Sideways = 2;

    // Rows 0 and 1 take turns at holding the fluxes through the bottom and the top of a level.
    private readonly Sheet[] scratch = grid.NewScratch(3);

    /// <summary>What u Δx ∂/∂x multiplies a wave by that turns by the phase from cell to cell.</summary>
    public static Complex Symbol(double phase, double wind) => new(
        Math.Abs(wind) * 2 / 15 * Math.Pow(1 - Math.Cos(phase), 3),
        wind * ((45 * Math.Sin(phase)) - (9 * Math.Sin(2 * phase)) + Math.Sin(3 * phase)) / 30);

    /// <summary>Computes the flux through the bottom of level k, given ρν there.</summary>
    public void CrossFace(int thread, int k, double viscosity) =>
        Flux(carried[k], carried.Stride, massFlux.Z[k], viscosity / grid.Y.Spacing, scratch[thread][k & 1]);

    /// <summary>The tendency at level k, given ρν there. Both of its faces have been crossed.</summary>
    [MethodImpl(Strip.Kernel)]
    public void Converge(int thread, int k, double viscosity, Row result)
    {
        Sheet fluxes = scratch[thread];
        Row sideways = fluxes[Sideways], below = fluxes[k & 1], above = fluxes[(k + 1) & 1];
        Flux(carried[k], 1, massFlux.X[k], viscosity / grid.X.Spacing, sideways);
        sideways.Cell(grid.Columns) = sideways.Cell(0);
        Vector<double> perDx = new(1 / grid.X.Spacing), perDz = new(1 / grid.Y.Spacing);
        foreach (nint i in grid.Cells)
        {
            result[i] = (perDx * (sideways[i] - sideways[i + 1])) + (perDz * (below[i] - above[i]));
        }
    }

    /// <summary>The flux from the cell one stride back into each cell of q (Wicker and Skamarock 2002).</summary>
    [MethodImpl(Strip.Kernel)]
    private void Flux(Row q, nint stride, Row mass, double conductance, Row flux)
    {
        Row back3 = q - (3 * stride), back2 = q - (2 * stride), back1 = q - stride;
        Row ahead1 = q + stride, ahead2 = q + (2 * stride), otherMass = mass - stagger;
        var diffusion = new Vector<double>(conductance);
        foreach (nint i in grid.Cells)
        {
            Vector<double> m = (mass[i] + otherMass[i]) * (1.0 / 120), jump = q[i] - back1[i];
            Vector<double> centred = (37 * (q[i] + back1[i])) - (8 * (ahead1[i] + back2[i])) + (ahead2[i] + back3[i]);
            Vector<double> upwind = (10 * jump) - (5 * (ahead1[i] - back2[i])) + (ahead2[i] - back3[i]);
            flux[i] = (m * centred) - (Vector.Abs(m) * upwind) - (diffusion * jump);
        }
    }
}
