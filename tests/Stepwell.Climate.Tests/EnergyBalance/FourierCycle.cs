using System.Numerics;

namespace Stepwell.Climate.Tests.EnergyBalance;

/// <summary>
/// The periodic solution of the θ scheme on a small grid, with no time stepping: one dense complex solve for each
/// harmonic of the forcing. It is written from the model's equations, and shares only the orbit with the product.
/// </summary>
internal sealed class FourierCycle(EnergyBalanceModel model)
{
    private readonly Geography map = model.Geography;
    private readonly int nx = model.Geography.Columns, ny = model.Geography.Rows;
    private readonly double h = Math.PI / (model.Geography.Rows - 1);

    private int Size => (nx * (ny - 2)) + 2;

    /// <summary>The maps at t = k / steps.</summary>
    public double[][] Solve(double theta, int steps)
    {
        double[][] maps = [.. Enumerable.Range(0, steps).Select(_ => new double[nx * ny])];
        for (int harmonic = 0; harmonic < steps; harmonic++)
        {
            Complex shift = Complex.FromPolarCoordinates(1, Math.Tau * harmonic / steps);
            Complex[] amplitude =
                Eliminate(SystemFor(shift, steps * (shift - 1) / ((theta * shift) + 1 - theta), steps));
            for (int k = 0; k < steps; k++)
            {
                for (int point = 0; point < nx * ny; point++)
                {
                    maps[k][point] += (amplitude[At(point / nx, point % nx)] * Complex.Pow(shift, k)).Real;
                }
            }
        }

        return maps;
    }

    private static Complex[] Eliminate(Complex[][] rows)
    {
        for (int pivot = 0; pivot < rows.Length; pivot++)
        {
            foreach (Complex[] row in rows.Where(row => row != rows[pivot] && row[pivot] != 0))
            {
                Complex factor = row[pivot] / rows[pivot][pivot];
                for (int column = pivot; column < row.Length; column++)
                {
                    row[column] -= factor * rows[pivot][column];
                }
            }
        }

        return [.. rows.Select((row, i) => row[^1] / row[i])];
    }

    private int At(int j, int i) => j == 0 ? 0 : j == ny - 1 ? Size - 1 : 1 + ((j - 1) * nx) + ((i + nx) % nx);

    /// <summary>(derivative · C + B − L) T = F, with the harmonic of F as the last column.</summary>
    private Complex[][] SystemFor(Complex shift, Complex derivative, int steps)
    {
        var rows = new Complex[Size][];
        for (int point = 0; point < nx * ny; point++)
        {
            (int j, int i) = Math.DivRem(point, nx);
            Complex[] row = rows[At(j, i)] = new Complex[Size + 1];
            row[At(j, i)] = (derivative * Capacity(j, i)) + 2.15;
            foreach ((int other, double weight) in model.Level == EnergyBalanceLevel.Diffusive ? Stencil(j, i) : [])
            {
                row[other] -= weight;
                row[At(j, i)] += weight;
            }

            for (int k = 0; k < steps; k++)
            {
                row[Size] += Forcing(j, i, (double)k / steps) * Complex.Pow(shift, -k) / steps;
            }
        }

        return rows;
    }

    private IEnumerable<(int, double)> Stencil(int j, int i)
    {
        if (j == 0 || j == ny - 1)
        {
            int r = j == 0 ? 1 : ny - 2;
            double factor = Math.Sin(h / 2) / (2 * Math.PI * (1 - Math.Cos(h / 2)));
            return Enumerable.Range(0, nx).Select(k => (At(r, k), factor * (D(j, 0) + D(r, k)) / 2));
        }

        double gx = (D(j, i + 1) - D(j, i - 1)) / 4;
        double gy = ((D(j + 1, i) - D(j - 1, i)) / 4) + (h / 2 * D(j, i) / Math.Tan(j * h));
        double across = Math.Pow(h * Math.Sin(j * h), 2), along = h * h;
        return
        [
            (At(j, i + 1), (D(j, i) + gx) / across), (At(j, i - 1), (D(j, i) - gx) / across),
            (At(j + 1, i), (D(j, i) + gy) / along), (At(j - 1, i), (D(j, i) - gy) / along),
        ];
    }

    private double D(int j, int i)
    {
        double pole = map[j, (i + nx) % nx] == Surface.Ocean ? 0.4 : 2 * j < ny - 1 ? 0.28 : 0.2;
        return pole + ((0.65 - pole) * Math.Pow(Math.Sin(j * h), 5));
    }

    private double Capacity(int j, int i) =>
        new[] { 0, 0.181533133065, 0.236622873729, 0.155026047608, 0, 9.288293469719 }[(int)map[j, i]];

    private double Forcing(int j, int i, double t)
    {
        double p2 = (1.5 * Math.Pow(Math.Cos(j * h), 2)) - 0.5;
        double albedo = new[] { 0, 0.3 + (0.12 * p2), 0.6, 0.75, 0, 0.29 + (0.12 * p2) }[(int)map[j, i]];
        double sunlight = model.SolarConstant * model.Orbit.Insolation((Math.PI / 2) - (j * h), t);
        return ((1 - albedo) * sunlight) - 210.3 + (5.35 * Math.Log(model.Co2 / 315));
    }
}
