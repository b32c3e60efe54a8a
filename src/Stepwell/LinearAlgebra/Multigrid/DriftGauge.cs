using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>Remembers the sampled rows of a matrix, to tell later how far it has moved.</summary>
internal sealed class DriftGauge(GridStructure grid, VectorSpace space)
{
    /// <summary>The relative change that makes what was computed from a matrix out of date.</summary>
    private const double LargestDrift = 0.3;

    private readonly double[] links = new double[grid.Samples.Sum(sample => sample.Links.Length)];
    private readonly double[] rowSums = new double[grid.Samples.Length];

    public void Remember(AlignedArray values)
    {
        for (int row = 0, next = 0; row < rowSums.Length; row++)
        {
            rowSums[row] = RowSum(grid.Samples[row], values);
            foreach ((int entry, _) in grid.Samples[row].Links)
            {
                links[next++] = values[entry];
            }
        }
    }

    /// <param name="values">The matrix now.</param>
    /// <param name="withShift">
    /// Whether the shift counts too. It is a small part of a fine diagonal entry but a large part of a coarse one, and
    /// shows in the row sums.
    /// </param>
    public bool HasDrifted(AlignedArray values, bool withShift)
    {
        double linkDrift = 0, sumDrift = 0;
        for (int row = 0, next = 0; row < rowSums.Length; row++)
        {
            double change = 0, size = 1e-290, sum = RowSum(grid.Samples[row], values);
            foreach ((int entry, _) in grid.Samples[row].Links)
            {
                change += Math.Abs(values[entry] - links[next]);
                size += Math.Max(Math.Abs(values[entry]), Math.Abs(links[next++]));
            }

            linkDrift += change / size;
            double larger = Math.Max(Math.Abs(sum), Math.Abs(rowSums[row]));
            sumDrift += Math.Abs(sum - rowSums[row]) / (larger + (1e-9 * size));
        }

        return space.Max(Math.Max(linkDrift, withShift ? sumDrift : 0) / Math.Max(rowSums.Length, 1)) > LargestDrift;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(links.AsSpan());
        archive.Sync(rowSums.AsSpan());
    }

    private static double RowSum(GridStructure.Sample sample, AlignedArray values)
    {
        double sum = sample.Diagonal < 0 ? 0 : values[sample.Diagonal];
        foreach ((int entry, _) in sample.Links)
        {
            sum += values[entry];
        }

        return sum;
    }
}
