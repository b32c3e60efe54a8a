using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate.Slice;

/// <summary>
/// Roughly solves (I − γ A) x = b along z and then along x, where A is diffusion, and advection by a state's wind less
/// a uniform one. It serves for residuals of <see cref="SoundSolver"/>, which have no ρ' and no ρw on the ground.
/// </summary>
internal sealed class TransportSolver
{
    /// <summary>A periodic row is solved as a line that laps itself by so many cells, in which its ends fade.</summary>
    private const int Overlap = Grid.FewestColumns;

    private readonly Grid grid;
    private readonly Background air;
    private readonly double viscosity, wind;
    private readonly double[] fastest;
    private readonly Sheet courantX, courantZ;
    private readonly (int Variable, Sheet Values)[] carried;
    private readonly TransportLine[] columns, rows;
    private readonly Sheet[] scratch;
    private readonly Action findWind, solveColumns, solveRows;
    private double step;
    private StateRows x;

    public TransportSolver(Grid grid, Background air, double viscosity, double wind)
    {
        (this.grid, this.air, this.viscosity, this.wind, fastest) = (grid, air, viscosity, wind, new double[grid.Rows]);
        (courantX, courantZ, scratch) = (grid.NewSheet(), grid.NewSheet(), grid.NewScratch(1));
        carried = [(RhoTheta, grid.NewSheet()), (RhoU, grid.NewSheet()), (RhoW, grid.NewSheet())];
        columns = grid.ForEachThread(() => new TransportLine(grid.Rows));
        rows = grid.ForEachThread(() => new TransportLine(grid.Columns + (2 * Overlap)));
        (findWind, solveColumns) = (grid.OverRows(FindWind), grid.OverColumns(SolveColumns));
        solveRows = grid.OverRows(SolveRows);
    }

    /// <summary>Takes the wind from a state, and returns about the largest modulus of an eigenvalue of γ A.</summary>
    public double Prepare(StateRows state, double gamma)
    {
        (x, step) = (state, gamma);
        findWind();
        return (Transport.FastestTurn * FlowRun.Largest(fastest)) + (4 * (Diffusion(grid.X) + Diffusion(grid.Y)));
    }

    /// <summary>Overwrites b with x.</summary>
    public void Solve(StateRows b)
    {
        x = b;
        solveColumns();
        solveRows();
    }

    private double Diffusion(GridAxis axis) => step * viscosity / (axis.Spacing * axis.Spacing);

    /// <summary>The Courant numbers at the centres of the cells.</summary>
    [MethodImpl(Strip.Kernel)]
    private void FindWind(int thread, int from, int to)
    {
        for (int k = from; k < to; k++)
        {
            Row along = scratch[thread][0].WrapFrom(x[RhoU, k], grid.Columns);
            Row below = x[RhoW, k], above = x[RhoW, (k + 1) % grid.Rows], sideways = courantX[k], upwards = courantZ[k];
            double scale = step / (2 * air.Density[k]), perDx = scale / grid.X.Spacing, perDz = scale / grid.Y.Spacing;
            Vector<double> uniform = new(step * wind / grid.X.Spacing), most = default;
            foreach (nint i in grid.Cells)
            {
                sideways[i] = (perDx * (along[i] + along[i + 1])) - uniform;
                upwards[i] = perDz * (below[i] + above[i]);
                most = Vector.MaxNative(most, Vector.Abs(sideways[i]) + Vector.Abs(upwards[i]));
            }

            along[0] = most;
            fastest[k] = FlowRun.Largest(along.Cells(Vector<double>.Count));
        }
    }

    [MethodImpl(Strip.Kernel)]
    private void SolveColumns(int thread, int from, int to)
    {
        TransportLine line = columns[thread];
        Vector<double>[] values = line.Values;
        foreach (nint i in new Strip(from, to))
        {
            foreach ((int variable, Sheet sheet) in carried)
            {
                // ρu shares the matrix of ρθ. ρw lies half a level lower.
                if (variable != RhoU)
                {
                    int back = variable == RhoW ? 1 : 0;
                    for (int k = 0; k < values.Length; k++)
                    {
                        values[k] = 0.5 * (courantZ[k][i] + courantZ[k - back][i]);
                    }

                    line.Factor(Diffusion(grid.Y), isHeld: variable == RhoW);
                }

                for (int k = 0; k < values.Length; k++)
                {
                    values[k] = x[variable, k][i];
                }

                line.Solve();
                for (int k = 0; k < values.Length; k++)
                {
                    Row row = sheet[k];
                    row[i] = values[k];
                }
            }
        }
    }

    private void SolveRows(int thread, int from, int to)
    {
        TransportLine line = rows[thread];
        Span<Vector<double>> values = line.Values;
        for (int k = from; k < to; k += Vector<double>.Count)
        {
            GatherLapped(courantX, k, to, values);
            line.Factor(Diffusion(grid.X));
            foreach ((int variable, Sheet sheet) in carried)
            {
                GatherLapped(sheet, k, to, values);
                line.Solve();
                x.Bundle(variable, k, to).Write(values[Overlap..^Overlap]);
            }
        }

        // Rounding is all there is in ρ', and it would make mass.
        for (int k = from; k < to; k++)
        {
            x[Rho, k].Cells(grid.Columns).Clear();
        }
    }

    private static void GatherLapped(Sheet sheet, int from, int to, Span<Vector<double>> line)
    {
        Span<Vector<double>> row = line[Overlap..^Overlap];
        sheet.Bundle(from, to).Read(row);
        row[^Overlap..].CopyTo(line);
        row[..Overlap].CopyTo(line[^Overlap..]);
    }
}
