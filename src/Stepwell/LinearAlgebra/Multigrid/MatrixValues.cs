using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The entries of a matrix as they were at some time, with those in the columns of other processes.</summary>
internal sealed class MatrixValues(int count, HaloCoupling? coupling, Workers workers)
{
    private readonly VectorSpace entries = new(count, workers, null);

    public HaloCoupling? Coupling => coupling;

    public AlignedArray Local { get; } = new(count);

    public double[] Remote { get; } = new double[coupling?.Values.Length ?? 0];

    public void Take(AlignedArray values)
    {
        entries.Copy(values, Local);
        coupling?.Values.CopyTo(Remote, 0);
    }

    public double RemoteSum(int row)
    {
        double sum = 0;
        if (coupling?.Halo.Pattern.RowStarts is { } starts)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += Remote[k];
            }
        }

        return sum;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(Local);
        archive.Sync(Remote.AsSpan());
    }
}
