using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate.Water;

/// <summary>Which terms a right side holds.</summary>
[Flags]
internal enum Terms
{
    GravityWaves = 1,
    Rotation = 2,

    /// <summary>The nonlinear terms. They come with rotation.</summary>
    Advection = 4,
}

/// <summary>
/// The equations in vector-invariant form, v_t = −q k × hv − grad(gη + |v|²/2) and η_t = −div(hv) with
/// q = (f + ζ) / h, by the scheme of Sadourny (J. Atmos. Sci. 32, 1975) that conserves energy.
/// </summary>
internal sealed class WaterTendency
{
    private readonly Basin basin;
    private readonly Grid grid;
    private readonly Terms terms;
    private readonly GravityWaves waves;
    private readonly Sheet[] slowTerms, wrapped;

    // The transports η u and η v beyond those of the mean depth, the whole transports, q at the corners, |v|²/2.
    private readonly Sheet extraU, extraV, hu, hv, vorticity, kinetic;
    private readonly Action diagnoseRows, evaluateRows;
    private StateRows state, slope;

    public WaterTendency(Basin basin, Terms terms)
    {
        (this.basin, grid, this.terms, waves) = (basin, basin.Grid, terms, new GravityWaves(basin));
        (slowTerms, wrapped) = (grid.NewScratch(3), grid.NewScratch(4));
        Sheet New() => new(grid.Columns, terms.HasFlag(Terms.Advection) ? grid.Rows : 0);

        (extraU, extraV, hu, hv, vorticity, kinetic) = (New(), New(), New(), New(), New(), New());
        (diagnoseRows, evaluateRows) = (grid.OverRows(DiagnoseRows), grid.OverRows(EvaluateRows));
    }

    public unsafe void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        fixed (double* input = y, output = dy)
        {
            (state, slope) = (grid.View(input, y.Length), grid.View(output, dy.Length));
            if (Has(Terms.Advection))
            {
                diagnoseRows();
            }

            evaluateRows();
        }
    }

    private bool Has(Terms wanted) => (terms & wanted) != 0;

    private Row Wrapped(int thread, int slot, int variable, int j) =>
        wrapped[thread][slot].WrapFrom(state[variable, j], grid.Columns);

    private void DiagnoseRows(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            Diagnose(thread, j);
            foreach (Sheet sheet in (ReadOnlySpan<Sheet>)[extraU, hu, hv, vorticity, kinetic])
            {
                sheet[j].Wrap(grid.Columns);
            }
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void Diagnose(int thread, int j)
    {
        Row eta = Wrapped(thread, 0, Eta, j), etaSouth = Wrapped(thread, 1, Eta, basin.South(j));
        Row u = Wrapped(thread, 2, U, j), v = Wrapped(thread, 3, V, j);
        Row uSouth = state[U, basin.South(j)], vNorth = state[V, basin.North(j)];
        Row etaU = extraU[j], etaV = extraV[j], east = hu[j], north = hv[j], q = vorticity[j], energy = kinetic[j];
        Vector<double> depth = new(basin.Depth), perDx = new(1 / grid.X.Spacing), perDy = new(1 / grid.Y.Spacing);
        foreach (nint i in grid.Cells)
        {
            Vector<double> atU = 0.5 * (eta[i] + eta[i - 1]), atV = 0.5 * (eta[i] + etaSouth[i]);
            Vector<double> atCorner = 0.5 * (atV + (0.5 * (eta[i - 1] + etaSouth[i - 1])));
            Vector<double> curl = (perDx * (v[i] - v[i - 1])) - (perDy * (u[i] - uSouth[i]));
            etaU[i] = atU * u[i];
            etaV[i] = atV * v[i];
            east[i] = (depth + atU) * u[i];
            north[i] = (depth + atV) * v[i];
            q[i] = (new Vector<double>(Coriolis) + curl) / (depth + atCorner);
            energy[i] = 0.25 * ((u[i] * u[i]) + (u[i + 1] * u[i + 1]) + (v[i] * v[i]) + (vNorth[i] * vNorth[i]));
        }
    }

    private void EvaluateRows(int thread, int from, int to)
    {
        for (int j = from; j < to; j++)
        {
            if (Has(Terms.Advection))
            {
                Advect(j, slowTerms[thread]);
            }
            else if (Has(Terms.Rotation))
            {
                Rotate(thread, j, slowTerms[thread]);
            }

            waves.Add(thread, j, state, Has(Terms.GravityWaves) ? 1 : 0, slowTerms[thread], slope);
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void Advect(int j, Sheet result)
    {
        (int above, int below) = (basin.North(j), basin.South(j));
        Row q = vorticity[j], qNorth = vorticity[above], energy = kinetic[j], energySouth = kinetic[below];
        Row east = hu[j], eastSouth = hu[below], north = hv[j], northNorth = hv[above];
        Row etaU = extraU[j], etaV = extraV[j], etaVNorth = extraV[above];
        Row eta = result[Eta], u = result[U], v = result[V];
        Vector<double> perDx = new(1 / grid.X.Spacing), perDy = new(1 / grid.Y.Spacing);
        Vector<double> openness = new(basin.Openness(j));
        foreach (nint i in grid.Cells)
        {
            Vector<double> turnU = (q[i] * (north[i] + north[i - 1]))
                + (qNorth[i] * (northNorth[i] + northNorth[i - 1]));
            Vector<double> turnV = (q[i] * (east[i] + eastSouth[i])) + (q[i + 1] * (east[i + 1] + eastSouth[i + 1]));
            eta[i] = (perDx * (etaU[i] - etaU[i + 1])) + (perDy * (etaV[i] - etaVNorth[i]));
            u[i] = (perDx * (energy[i - 1] - energy[i])) + (0.25 * turnU);
            v[i] = openness * ((perDy * (energySouth[i] - energy[i])) - (0.25 * turnV));
        }
    }

    /// <summary>What is left of <see cref="Advect"/> in the linear equations.</summary>
    [MethodImpl(Strip.Kernel)]
    private void Rotate(int thread, int j, Sheet result)
    {
        Row u = Wrapped(thread, 0, U, j), uSouth = Wrapped(thread, 1, U, basin.South(j));
        Row v = Wrapped(thread, 2, V, j), vNorth = Wrapped(thread, 3, V, basin.North(j));
        Row du = result[U], dv = result[V];
        Vector<double> turnU = new(Coriolis / 4), turnV = new(-basin.Openness(j) * Coriolis / 4);
        foreach (nint i in grid.Cells)
        {
            du[i] = turnU * (v[i] + v[i - 1] + vNorth[i] + vNorth[i - 1]);
            dv[i] = turnV * (u[i] + u[i + 1] + uSouth[i] + uSouth[i + 1]);
        }
    }
}
