using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>Traces the line between land and sea through a geography's own grid, by marching squares.</summary>
internal static class Coastline
{
    /// <summary>Short pieces in degrees, with NaN between them.</summary>
    public static (double[] X, double[] Y) Of(Geography geography)
    {
        (int Row, int Column)[] corners = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)];
        List<double> x = [], y = [];
        for (int square = 0; square < (geography.Rows - 1) * geography.Columns; square++)
        {
            (int row, int column) = Math.DivRem(square, geography.Columns);
            for (int side = 0; side < 4; side++)
            {
                (int rowA, int columnA) = (row + corners[side].Row, column + corners[side].Column);
                (int rowB, int columnB) = (row + corners[side + 1].Row, column + corners[side + 1].Column);
                if (IsLand(geography, rowA, columnA) != IsLand(geography, rowB, columnB))
                {
                    x.Add((geography.Longitude(columnA) + geography.Longitude(columnB)) / 2);
                    y.Add((geography.Latitude(rowA) + geography.Latitude(rowB)) / 2);
                }

                if (x.Count % 3 == 2)
                {
                    x.Add(double.NaN);
                    y.Add(double.NaN);
                }
            }
        }

        return ([.. x], [.. y]);
    }

    private static bool IsLand(Geography geography, int row, int column) =>
        geography[row, column % geography.Columns] is Surface.Land or Surface.Snow;
}
