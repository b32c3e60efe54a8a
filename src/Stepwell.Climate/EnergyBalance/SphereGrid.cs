using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.FormattableString;

namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// The points of a geography as unknowns: the North Pole, the rows between the poles, the South Pole.
/// </summary>
internal sealed class SphereGrid
{
    public SphereGrid(Geography geography)
    {
        (Geography, Rows, Columns) = (geography, geography.Rows, geography.Columns);
        Spacing = Math.PI / (Rows - 1);
        (SinLatitude, CosLatitude, PointArea) = (new double[Rows], new double[Rows], new double[Rows]);
        for (int row = 0; row < Rows; row++)
        {
            (CosLatitude[row], SinLatitude[row]) = double.SinCosPi((double)row / (Rows - 1));
            PointArea[row] = geography.IsPole(row)
                ? Math.Pow(Math.Sin(Spacing / 4), 2)
                : Math.Sin(Spacing / 2) * CosLatitude[row] / Columns;
        }
    }

    public Geography Geography { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int Size => (Columns * (Rows - 2)) + 2;

    /// <summary>In radians, in both directions.</summary>
    public double Spacing { get; }

    public double[] SinLatitude { get; }

    public double[] CosLatitude { get; }

    /// <summary>The share of the globe that one unknown of each row stands for.</summary>
    public double[] PointArea { get; }

    /// <summary>The unknown at a point. Columns wrap round.</summary>
    public int Index(int row, int column) =>
        row == 0 ? 0 : row == Rows - 1 ? Size - 1 : 1 + ((row - 1) * Columns) + ((column + Columns) % Columns);

    public (int Row, int Column) Point(int index) =>
        index == 0 ? (0, 0) : (1 + ((index - 1) / Columns), (index - 1) % Columns);

    public Range RowRange(int row) => Index(row, 0)..(Index(row, Columns - 1) + 1);

    /// <summary>A value for each unknown, from its surface and its row.</summary>
    public double[] Tabulate(Func<Surface, int, double> property)
    {
        double[] values = new double[Size];
        for (int index = 0; index < values.Length; index++)
        {
            (int row, int column) = Point(index);
            values[index] = property(Geography[row, column], row);
        }

        return values;
    }

    /// <summary>The unknowns as T(latitude, longitude), in degrees.</summary>
    public string[] Names()
    {
        string[] starts =
            [.. Enumerable.Range(0, Rows).Select(row => Invariant($"T({Geography.Latitude(row):0.##}, "))];
        string[] ends =
            [.. Enumerable.Range(0, Columns).Select(column => Invariant($"{Geography.Longitude(column):0.##})"))];
        return [.. Enumerable.Range(0, Size).Select(Point).Select(point => starts[point.Row] + ends[point.Column])];
    }

    /// <summary>A field at a place in degrees north and east, bilinear in both angles.</summary>
    public double Interpolate(ReadOnlySpan<double> field, (double Latitude, double Longitude) place)
    {
        double down = (90 - place.Latitude) / 180 * (Rows - 1), across = (place.Longitude + 540) / 360 * Columns;
        (int row, int column) = (Math.Min((int)down, Rows - 2), (int)across);
        return double.Lerp(
            double.Lerp(field[Index(row, column)], field[Index(row, column + 1)], across - column),
            double.Lerp(field[Index(row + 1, column)], field[Index(row + 1, column + 1)], across - column),
            down - row);
    }

    /// <summary>What one row adds to the global mean.</summary>
    public double RowIntegral(ReadOnlySpan<double> field, int row)
    {
        // A pole is one point, and every other row has an even number.
        ReadOnlySpan<double> values = field[RowRange(row)];
        Vector128<double> sums = default;
        foreach (Vector128<double> pair in MemoryMarshal.Cast<double, Vector128<double>>(values))
        {
            sums += pair;
        }

        return PointArea[row] * (values is [double pole] ? pole : Vector128.Sum(sums));
    }

    /// <summary>The area means of the two hemispheres, which share a row on the equator.</summary>
    public (double North, double South) HemisphereMeans(ReadOnlySpan<double> field)
    {
        (double north, double south) = (0, 0);
        for (int row = 0; row < Rows; row++)
        {
            double integral = RowIntegral(field, row);
            int side = Math.Sign(Rows - 1 - (2 * row));
            (north, south) = (north + ((1 + side) * integral), south + ((1 - side) * integral));
        }

        return (north, south);
    }

    public double Mean(ReadOnlySpan<double> field)
    {
        (double north, double south) = HemisphereMeans(field);
        return (north + south) / 2;
    }
}
