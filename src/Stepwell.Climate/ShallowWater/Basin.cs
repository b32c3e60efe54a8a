using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Water;

/// <summary>
/// A layer of water on a doubly periodic C grid: η at the centre of a cell, u on its west face and v on its south face.
/// A channel is the same grid with v held at 0 in row 0, which is then both walls.
/// </summary>
internal sealed record Basin(Grid Grid, double Depth, bool IsChannel)
{
    public const int Eta = 0, U = 1, V = 2;
    public const double Gravity = 9.80665, Coriolis = 1e-4;

    public static string[] Names => ["eta", "u", "v"];

    public double WaveSpeed => Math.Sqrt(Gravity * Depth);

    public int North(int j) => j + 1 == Grid.Rows ? 0 : j + 1;

    public int South(int j) => (j == 0 ? Grid.Rows : j) - 1;

    /// <summary>1 where water may cross the south face of row j, and 0 at a wall.</summary>
    public double Openness(int j) => IsChannel && j == 0 ? 0 : 1;
}
