using Stepwell.Climate.EnergyBalance;

namespace Stepwell.Climate;

/// <summary>What covers the ground. The values are the codes in a geography file.</summary>
public enum Surface
{
    /// <summary>Land without snow.</summary>
    Land = 1,

    /// <summary>Frozen sea.</summary>
    SeaIce = 2,

    /// <summary>Land under snow all year.</summary>
    Snow = 3,

    /// <summary>
    /// Inland water, with a third of the ocean's heat capacity, its albedo, and diffusion as on land.
    /// </summary>
    Lake = 4,

    /// <summary>Open sea, with a mixed layer of 70 m. The codes 6, 7 and 8 of a file are read as this.</summary>
    Ocean = 5,
}

/// <summary>
/// The surface at each point of an even grid. Rows run from the North Pole to the South Pole, and columns eastward
/// from 180° W. Each pole is one point, which fills its row.
/// </summary>
public sealed class Geography
{
    internal const int FewestRows = 3, MostRows = 1025;

    private readonly Surface[] surfaces;

    /// <summary>Makes a geography from a rule.</summary>
    /// <param name="rows">The number of latitudes, both poles included, from 3 to 1025.</param>
    /// <param name="surfaceAt">The surface at a latitude and a longitude in degrees; at a pole, longitude 0.</param>
    public Geography(int rows, Func<double, double, Surface> surfaceAt)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows, FewestRows);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, MostRows);
        ArgumentNullException.ThrowIfNull(surfaceAt);
        Rows = rows;
        surfaces = new Surface[Rows * Columns];
        for (int k = 0; k < surfaces.Length; k++)
        {
            (int row, int column) = Math.DivRem(k, Columns);
            surfaces[k] = IsPole(row) && column > 0 ? surfaces[k - 1]
                : surfaceAt(Latitude(row), IsPole(row) ? 0 : Longitude(column));
            if (!Enum.IsDefined(surfaces[k]))
            {
                throw new ArgumentException($"{surfaces[k]} is no surface.", nameof(surfaceAt));
            }
        }
    }

    internal Geography(int rows, Surface[] surfaces) => (Rows, this.surfaces) = (rows, surfaces);

    /// <summary>
    /// The Earth on 128 x 65 points, with land from Natural Earth. Its ice is placed by rule: snow on Greenland and
    /// on land south of 60° S, and sea ice north of 73° N and south of 60° S.
    /// </summary>
    public static Geography Earth => field ??= GeographyFile.ReadEmbedded("earth.dat");

    /// <summary>The number of latitudes, both poles included.</summary>
    public int Rows { get; }

    /// <summary>The number of longitudes, 2 (<see cref="Rows"/> − 1).</summary>
    public int Columns => 2 * (Rows - 1);

    /// <summary>The surface at a point.</summary>
    /// <param name="row">From 0 at the North Pole.</param>
    /// <param name="column">From 0 at 180° W.</param>
    public Surface this[int row, int column] => surfaces.AsSpan(row * Columns, Columns)[column];

    /// <summary>Reads a file with a line of codes for each row, with or without separators between them.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InputException">The file cannot be read, or has a mistake.</exception>
    public static Geography Load(string path) => GeographyFile.Read(TextFile.ReadLines(path), path);

    /// <summary>The latitude of a row, in degrees north.</summary>
    /// <param name="row">From 0 at the North Pole.</param>
    public double Latitude(int row) => 90 - (180.0 * row / (Rows - 1));

    /// <summary>The longitude of a column, in degrees east.</summary>
    /// <param name="column">From 0 at 180° W.</param>
    public double Longitude(int column) => -180 + (360.0 * column / Columns);

    internal bool IsPole(int row) => row == 0 || row == Rows - 1;
}
