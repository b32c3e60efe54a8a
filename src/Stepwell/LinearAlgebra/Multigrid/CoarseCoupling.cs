using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Joins the coarse grids of neighbouring processes. Aggregates end at a process's border, and the flux between two of
/// them is the sum of the fine fluxes, over the longer distance between their centres.
/// </summary>
internal sealed class CoarseCoupling
{
    /// <summary>
    /// How much further apart coarse points are. Aggregates are about three wide; less errs on the safe side.
    /// </summary>
    private const double Spacing = 2.5;

    private readonly HaloCoupling fine;
    private readonly int[] coarseOf, slots;
    private readonly double[] rowScales;

    /// <param name="fine">The fine grid's coupling.</param>
    /// <param name="coarseOf">The coarse unknown of each fine one, or -1.</param>
    /// <param name="rowScales">The factors by which restriction multiplies the fine rows.</param>
    /// <param name="coarseSize">The number of coarse unknowns of this process.</param>
    public CoarseCoupling(HaloCoupling fine, int[] coarseOf, double[] rowScales, int coarseSize)
    {
        (this.fine, this.coarseOf, this.rowScales) = (fine, coarseOf, rowScales);
        StateHalo halo = fine.Halo;
        long first = halo.CreateAnother(coarseSize, []).First;
        double[] coarseOfCopies = new double[halo.Copies.Length];
        halo.Fetch(Array.ConvertAll(coarseOf, own => own < 0 ? -1.0 : first + own), coarseOfCopies);
        var reads = new List<(int Row, long State)>();
        foreach (int row in fine.Rows)
        {
            foreach (int copy in halo.Pattern.ColumnsOf(row))
            {
                reads.Add((coarseOf[row], (long)coarseOfCopies[copy]));
            }
        }

        StateHalo coarse = halo.CreateAnother(coarseSize, reads.FindAll(read => read is { Row: >= 0, State: >= 0 }));
        slots = Array.ConvertAll(
            reads.ToArray(), read => read.Row < 0 ? -1 : coarse.Pattern.IndexOf(read.Row, coarse.IndexOf(read.State)));
        Coarse = new HaloCoupling(coarse);
    }

    public HaloCoupling Coarse { get; }

    /// <summary>Recomputes the coarse coupling, and adds to the coarse diagonal what balances it.</summary>
    public void Refresh(AlignedArray coarseValues, int[] coarseDiagonals)
    {
        Array.Clear(Coarse.Values);
        int[] starts = fine.Halo.Pattern.RowStarts;
        foreach (int row in fine.Rows)
        {
            for (int k = starts[row]; k < starts[row + 1] && coarseOf[row] >= 0; k++)
            {
                double entry = rowScales[row] * fine.Values[k] / Spacing;
                coarseValues[coarseDiagonals[coarseOf[row]]] -= entry;
                if (slots[k] >= 0)
                {
                    Coarse.Values[slots[k]] += entry;
                }
            }
        }
    }
}
