using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Water;

/// <summary>
/// Bilinear interpolation from a coarse grid to a fine one of the same domain, and its transpose. The grids need not
/// be nested, so any number of cells can be coarsened.
/// </summary>
internal sealed class GridTransfer(Grid fine, Grid coarse, bool hasWalls)
{
    private readonly Neighbours[] columns = Between(fine.Columns, coarse.Columns, hasWalls: false);
    private readonly Neighbours[] rows = Between(fine.Rows, coarse.Rows, hasWalls);

    // Fine along x, coarse along y.
    private readonly Sheet mixed = new(fine.Columns, coarse.Rows);

    /// <summary>
    /// The cell that stands in for one just outside: its mirror image at a wall, else its periodic image.
    /// </summary>
    public static int Inside(int cell, int count, bool hasWalls) =>
        hasWalls ? Math.Clamp(cell, 0, count - 1) : (cell + count) % count;

    [MethodImpl(Strip.Kernel)]
    public void AddInterpolated(Sheet source, Sheet target)
    {
        for (int j = 0; j < coarse.Rows; j++)
        {
            Row from = source[j], to = mixed[j];
            for (int i = 0; i < columns.Length; i++)
            {
                (int west, int east, double share) = columns[i];
                to.Cell(i) = double.Lerp(from.Cell(west), from.Cell(east), share);
            }
        }

        for (int j = 0; j < fine.Rows; j++)
        {
            AddRow(1 - rows[j].Share, mixed[rows[j].Low], target[j]);
            AddRow(rows[j].Share, mixed[rows[j].High], target[j]);
        }
    }

    [MethodImpl(Strip.Kernel)]
    public void Restrict(Sheet source, Sheet target)
    {
        double scale = (double)coarse.Columns * coarse.Rows / fine.Columns / fine.Rows;
        for (int j = 0; j < coarse.Rows; j++)
        {
            mixed[j].Cells(fine.Columns).Clear();
            target[j].Cells(coarse.Columns).Clear();
        }

        for (int j = 0; j < fine.Rows; j++)
        {
            AddRow(scale * (1 - rows[j].Share), source[j], mixed[rows[j].Low]);
            AddRow(scale * rows[j].Share, source[j], mixed[rows[j].High]);
        }

        for (int j = 0; j < coarse.Rows; j++)
        {
            Row from = mixed[j], to = target[j];
            for (int i = 0; i < columns.Length; i++)
            {
                (int west, int east, double share) = columns[i];
                to.Cell(west) += (1 - share) * from.Cell(i);
                to.Cell(east) += share * from.Cell(i);
            }
        }
    }

    private static Neighbours[] Between(int fineCount, int coarseCount, bool hasWalls) =>
    [
        .. from cell in Enumerable.Range(0, fineCount)
           let position = ((cell + 0.5) * coarseCount / fineCount) - 0.5
           let low = (int)Math.Floor(position)
           select new Neighbours(
               Inside(low, coarseCount, hasWalls), Inside(low + 1, coarseCount, hasWalls), position - low),
    ];

    [MethodImpl(Strip.Kernel)]
    private void AddRow(double weight, Row source, Row target)
    {
        Strip cells = fine.Cells;
        foreach (nint i in cells)
        {
            cells.Add(target, i, weight * source[i]);
        }
    }

    /// <summary>The two coarse cells around a fine one, and the weight of the second.</summary>
    private readonly record struct Neighbours(int Low, int High, double Share);
}
