using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Periodic;

/// <summary>The time series of the last two periods, for the norms that compare whole periods.</summary>
internal sealed class PeriodSeries
{
    private readonly PeriodicOptions options;
    private readonly VectorSpace space;
    private readonly int width;
    private double[] latest, previous;
    private bool hasPrevious;

    public PeriodSeries(int states, PeriodicOptions options, VectorSpace space)
    {
        (this.options, this.space) = (options, space);
        int observed = options.Observable is null ? states : 1;
        width = options.Norm == PeriodicNorm.Maximum ? 0 : observed;
        (latest, previous) = (new double[checked(width * options.Samples)], new double[width * options.Samples]);
    }

    public void Record(int index, double time, ReadOnlySpan<double> state)
    {
        options.Observer?.Invoke(index, state);
        if (width > 0)
        {
            ReadOnlySpan<double> values = options.Observable is { } observable ? [observable(time, state)] : state;
            values.CopyTo(latest.AsSpan(index * width));
        }
    }

    /// <summary>Ends a period. Returns how much it differs from the one before, in tolerances.</summary>
    public double Compare(AlignedArray stateTolerance)
    {
        (double squares, double largestMean) = (0, 0);
        for (int column = 0; column < width; column++)
        {
            double tolerance = options.Observable is null ? stateTolerance[column] : ObservableTolerance(), sum = 0;
            for (int k = column; k < latest.Length; k += width)
            {
                double change = (latest[k] - previous[k]) / tolerance;
                (sum, squares) = (sum + change, squares + (change * change));
            }

            largestMean = Math.Max(largestMean, Math.Abs(sum) / options.Samples);
        }

        double difference = !hasPrevious ? double.PositiveInfinity
            : options.Norm == PeriodicNorm.Mean ? space.Max(largestMean)
            : Math.Sqrt(options.Observable is null ? space.Sum(squares) : space.Max(squares));
        (latest, previous, hasPrevious) = (previous, latest, true);
        return difference;
    }

    /// <summary>This is in the portable part of a saved search, so its order is fixed.</summary>
    public void Persist(Archive archive)
    {
        archive.Sync(ref hasPrevious);
        archive.Sync(previous.AsSpan());
    }

    private double ObservableTolerance() => options.Tolerance
        ?? (options.Solver.AbsoluteTolerance ?? OdeProblem.DefaultAbsoluteTolerance)
            + (options.Solver.RelativeTolerance * latest.Max(Math.Abs));
}
