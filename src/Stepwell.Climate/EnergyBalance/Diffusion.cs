namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// L T = div(D grad T) on the unit sphere, by central differences of the expanded form. Each point is drawn towards
/// its neighbours: (L T)_p = Σ coupling · (T_neighbour − T_p). L is neither symmetric nor exactly conservative.
/// </summary>
internal sealed class Diffusion
{
    private readonly SphereGrid grid;
    private readonly double[] diffusivity;

    // The neighbours of unknown p, and its couplings to them, stand from starts[p] to starts[p + 1].
    private readonly int[] starts, neighbours;
    private readonly double[] couplings;

    public Diffusion(SphereGrid grid, EnergyBalanceConstants constants)
    {
        this.grid = grid;
        diffusivity = grid.Tabulate(
            (surface, row) => constants.Diffusivity(surface, grid.SinLatitude[row], grid.CosLatitude[row]));
        int links = (4 * (grid.Size - 2)) + (2 * grid.Columns);
        (starts, neighbours, couplings) = (new int[grid.Size + 1], new int[links], new double[links]);
        for (int point = 0; point < grid.Size; point++)
        {
            (int row, int column) = grid.Point(point);
            starts[point + 1] = starts[point];
            if (grid.Geography.IsPole(row))
            {
                LinkPole(point, row);
            }
            else
            {
                LinkInterior(point, row, column);
            }
        }
    }

    /// <summary>The unknowns that are pushed away from a neighbour, as happens where D changes abruptly.</summary>
    public IEnumerable<int> Repelled =>
        Enumerable.Range(0, grid.Size).Where(point => couplings[starts[point]..starts[point + 1]].Min() < 0);

    public ReadOnlySpan<int> Neighbours(int point) => neighbours.AsSpan(starts[point]..starts[point + 1]);

    public ReadOnlySpan<double> Couplings(int point) => couplings.AsSpan(starts[point]..starts[point + 1]);

    /// <summary>Adds L T to the result.</summary>
    public void AddTo(ReadOnlySpan<double> temperature, Span<double> result)
    {
        result[0] += InflowOfPole(0, temperature);
        result[^1] += InflowOfPole(result.Length - 1, temperature);
        for (int point = 1, link = starts[1]; point < result.Length - 1; point++, link += 4)
        {
            ReadOnlySpan<int> at = neighbours.AsSpan(link, 4);
            ReadOnlySpan<double> c = couplings.AsSpan(link, 4);
            double own = temperature[point];
            result[point] += (c[0] * (temperature[at[0]] - own)) + (c[1] * (temperature[at[1]] - own))
                + ((c[2] * (temperature[at[2]] - own)) + (c[3] * (temperature[at[3]] - own)));
        }
    }

    private double InflowOfPole(int pole, ReadOnlySpan<double> temperature)
    {
        double inflow = 0;
        for (int link = starts[pole]; link < starts[pole + 1]; link++)
        {
            inflow += couplings[link] * (temperature[neighbours[link]] - temperature[pole]);
        }

        return inflow;
    }

    /// <summary>A pole takes the flux through the rim of its cap.</summary>
    private void LinkPole(int pole, int row)
    {
        double rim = Math.Sin(grid.Spacing / 2) / (4 * Math.PI * grid.PointArea[row]);
        for (int column = 0; column < grid.Columns; column++)
        {
            int neighbour = grid.Index(row == 0 ? 1 : row - 1, column);
            Link(pole, neighbour, rim * (diffusivity[pole] + diffusivity[neighbour]) / 2);
        }
    }

    private void LinkInterior(int point, int row, int column)
    {
        (int east, int west) = (grid.Index(row, column + 1), grid.Index(row, column - 1));
        (int south, int north) = (grid.Index(row + 1, column), grid.Index(row - 1, column));
        double h = grid.Spacing, width = h * grid.CosLatitude[row], d = diffusivity[point];
        double eastward = (diffusivity[east] - diffusivity[west]) / 4;
        double southward = ((diffusivity[south] - diffusivity[north]) / 4)
            + (h / 2 * d * grid.SinLatitude[row] / grid.CosLatitude[row]);
        Link(point, north, (d - southward) / (h * h));
        Link(point, west, (d - eastward) / (width * width));
        Link(point, east, (d + eastward) / (width * width));
        Link(point, south, (d + southward) / (h * h));
    }

    private void Link(int point, int neighbour, double coupling)
    {
        int link = starts[point + 1]++;
        (neighbours[link], couplings[link]) = (neighbour, coupling);
    }
}
