using static System.FormattableString;

namespace Stepwell.Climate;

/// <summary>One direction of a grid of equal cells. Lengths are in metres.</summary>
public sealed class GridAxis
{
    internal GridAxis(string name, double start, double length, double spacing)
    {
        if (!(spacing > 0 && double.IsFinite(spacing)))
        {
            throw new ArgumentException(Invariant($"The spacing along {name} must be above 0, not {spacing}."));
        }

        (Name, Start, Length, Cells) = (name, start, length, (int)Math.Round(length / spacing));
    }

    /// <summary>x, y or z.</summary>
    public string Name { get; }

    /// <summary>The position of the first cell's outer edge.</summary>
    public double Start { get; }

    /// <summary>The length of the domain.</summary>
    public double Length { get; }

    /// <summary>The number of cells.</summary>
    public int Cells { get; }

    /// <summary>The width of a cell: what was asked for, rounded so that whole cells fill the domain.</summary>
    public double Spacing => Length / Cells;

    /// <summary>The position of a cell's centre.</summary>
    /// <param name="cell">The cell, counted from 0.</param>
    public double Centre(int cell) => Start + ((cell + 0.5) * Spacing);

    internal double Face(int cell) => Start + (cell * Spacing);
}
