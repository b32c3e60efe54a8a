namespace Stepwell.Analysis;

/// <summary>
/// A row of a matrix under elimination. Each entry remembers the largest term that went into it, so that a difference
/// within the rounding of its terms becomes exactly zero, whatever the scale of the row and the column.
/// </summary>
internal sealed class TrackedRow(double[] values, double[] bounds, double precision)
{
    public TrackedRow(double[] values, double precision)
        : this(values, Array.ConvertAll(values, Math.Abs), precision)
    {
    }

    public double this[int column] => values[column];

    public TrackedRow Copy() => new([.. values], [.. bounds], precision);

    /// <summary>The best pivot is the entry that has lost the fewest digits, and among such the largest.</summary>
    public (int, double) MeritAsPivot(int column) =>
        (Math.ILogB(values[column] / bounds[column]) / 4, Math.Abs(values[column]));

    /// <summary>Subtracts the multiple of another row that clears a column.</summary>
    public void Clear(int column, TrackedRow pivot)
    {
        double factor = values[column] / pivot[column], factorBound = bounds[column] / Math.Abs(pivot[column]);
        for (int j = 0; j < values.Length; j++)
        {
            double bound = Math.Max(Math.Abs(factor) * pivot.Bound(j), factorBound * Math.Abs(pivot[j]));
            Subtract(j, factor * pivot[j], bound);
        }
    }

    /// <summary>This row's share of an operation on columns.</summary>
    public void SubtractColumn(int target, int source, double factor) =>
        Subtract(target, factor * values[source], Math.Abs(factor) * bounds[source]);

    private double Bound(int column) => bounds[column];

    private void Subtract(int column, double term, double termBound)
    {
        (double value, double bound) = (values[column] - term, Math.Max(bounds[column], termBound));
        (values[column], bounds[column]) = Math.Abs(value) <= precision * bound ? (0, 0) : (value, bound);
    }
}
