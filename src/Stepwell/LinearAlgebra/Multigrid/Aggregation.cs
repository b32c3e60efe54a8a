using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Smoothed aggregation (Vaněk, Mandel and Brezina, 1996): strongly linked points are lumped into one coarse point,
/// and the edges of the lumps are blurred. Only the links between points count, so the result suits every step size.
/// </summary>
internal sealed class Aggregation
{
    /// <summary>A link is strong if it is this fraction of the strongest nearby.</summary>
    private const double Strong = 0.2;

    /// <summary>The weight of the Jacobi sweep that blurs: 4/3 over the largest eigenvalue, which is 2.</summary>
    private const double Blur = 2.0 / 3;

    private const int None = -1;

    private readonly GridStructure grid;
    private readonly Workers workers;
    private readonly Balance balance;
    private readonly SparseRows links;
    private readonly double[] strongest, symmetricShare;
    private readonly int[] aggregates;

    public Aggregation(GridStructure grid, AlignedArray values, Workers workers)
    {
        (this.grid, this.workers, balance) = (grid, workers, new Balance(grid, values));
        int points = grid.Fields.Points;
        (strongest, symmetricShare) = (new double[points], new double[points]);
        links = SparseRows.Build(points, points, workers, (point, sums, _) => AddLinks(values, point, sums));
        aggregates = Permutation.Filled(points, None);
        SeedAggregates();
        AttachTheRest();
    }

    public int Count { get; private set; }

    /// <summary>The weights with which the equations are to be summed.</summary>
    public double[] RowScales => balance.Rows;

    /// <summary>The coarse unknown into which each fine one is lumped, or -1.</summary>
    public int[] OfUnknowns()
    {
        FieldLayout fine = grid.Fields, coarse = fine with { Points = Count };
        return Array.ConvertAll(Permutation.Identity(fine.Size), unknown =>
            aggregates[fine.PointOf(unknown)] is not None and int point
                ? coarse.IndexOf(point, fine.FieldOf(unknown))
                : None);
    }

    /// <summary>The interpolation from the aggregates to the points.</summary>
    public SparseRows Interpolation() =>
        SparseRows.Build(aggregates.Length, Count, workers, (point, sums, _) => Interpolate(point, sums));

    private void AddLinks(AlignedArray values, int point, RowAccumulator sums)
    {
        SparsityPattern pattern = grid.Pattern;
        double symmetric = 0, total = 0;
        for (int field = 0; field < grid.Fields.Fields; field++)
        {
            int row = grid.Fields.IndexOf(point, field);
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                if (grid.IsLocal[k] || values[k] == 0)
                {
                    continue;
                }

                int column = pattern.Columns[k], mirror = pattern.IndexOf(column, row);
                double outward = -balance.Apply(row, column, values[k]);
                double back = mirror < 0 ? 0 : -balance.Apply(column, row, values[mirror]);
                if (outward + back > 0)
                {
                    sums.Add(grid.Fields.PointOf(column), outward + back);
                    (symmetric, total) = (symmetric + (2 * Math.Min(outward, back)), total + outward + back);
                }
            }
        }

        symmetricShare[point] = symmetric > 0 ? symmetric / total * (2 - (symmetric / total)) : 0;
        foreach (int other in sums.Columns)
        {
            strongest[point] = Math.Max(strongest[point], sums[other]);
        }
    }

    private bool IsStrongBothWays(int point, int other, double weight) =>
        strongest[other] > 0 && weight >= Strong * Math.Sqrt(strongest[point]) * Math.Sqrt(strongest[other]);

    /// <summary>A point whose strong neighbours are all free starts an aggregate with them.</summary>
    private void SeedAggregates()
    {
        var members = new List<int>();
        for (int point = 0; point < aggregates.Length; point++)
        {
            ReadOnlySpan<int> neighbours = links.ColumnsOf(point);
            bool isFree = aggregates[point] == None;
            members.Clear();
            for (int k = 0; isFree && k < neighbours.Length; k++)
            {
                if (IsStrongBothWays(point, neighbours[k], links.ValuesOf(point)[k]))
                {
                    members.Add(neighbours[k]);
                    isFree = aggregates[neighbours[k]] == None;
                }
            }

            if (isFree && members.Count > 0)
            {
                foreach (int member in members)
                {
                    aggregates[member] = Count;
                }

                aggregates[point] = Count++;
            }
        }
    }

    /// <summary>Any other point joins its strongest seeded neighbour. One with no links needs no coarse grid.</summary>
    private void AttachTheRest()
    {
        int[] seeded = [.. aggregates];
        for (int point = 0; point < aggregates.Length; point++)
        {
            ReadOnlySpan<int> neighbours = links.ColumnsOf(point);
            double best = Strong * Strong * strongest[point];
            for (int k = 0; seeded[point] == None && k < neighbours.Length; k++)
            {
                if (seeded[neighbours[k]] != None && links.ValuesOf(point)[k] > best)
                {
                    (best, aggregates[point]) = (links.ValuesOf(point)[k], seeded[neighbours[k]]);
                }
            }

            if (aggregates[point] == None && neighbours.Length > 0)
            {
                aggregates[point] = Count++;
            }
        }
    }

    // Blurring would turn upwind differences into central ones, so it fades as convection takes over.
    private void Interpolate(int point, RowAccumulator sums)
    {
        if (aggregates[point] == None)
        {
            return;
        }

        ReadOnlySpan<int> neighbours = links.ColumnsOf(point);
        ReadOnlySpan<double> weights = links.ValuesOf(point);
        double total = 0, least = Strong * strongest[point], blur = Blur * symmetricShare[point];
        foreach (double weight in weights)
        {
            total += weight >= least ? weight : 0;
        }

        sums.Add(aggregates[point], 1 - blur);
        for (int k = 0; blur > 0 && k < neighbours.Length; k++)
        {
            if (weights[k] >= least && aggregates[neighbours[k]] != None)
            {
                sums.Add(aggregates[neighbours[k]], blur * weights[k] / total);
            }
        }
    }
}
