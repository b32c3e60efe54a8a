namespace Stepwell.LinearAlgebra;

/// <summary>A square matrix as its entries in the order of a pattern, for analyses that may allocate.</summary>
internal sealed record SparseMatrix(SparsityPattern Pattern, double[] Values)
{
    public int Size => Pattern.Size;

    public double this[int row, int column] => Pattern.IndexOf(row, column) is int k and >= 0 ? Values[k] : 0;

    /// <summary>From the entries of each row, with ascending columns.</summary>
    public static SparseMatrix Of(int size, Func<int, IEnumerable<(int Column, double Value)>> rows)
    {
        (int[] starts, List<int> columns, List<double> values) = (new int[size + 1], [], []);
        for (int row = 0; row < size; row++)
        {
            foreach ((int column, double value) in rows(row))
            {
                columns.Add(column);
                values.Add(value);
            }

            starts[row + 1] = columns.Count;
        }

        return new(new SparsityPattern(starts, [.. columns]), [.. values]);
    }

    public IEnumerable<(int Column, double Value)> Row(int row)
    {
        for (int k = Pattern.RowStarts[row]; k < Pattern.RowStarts[row + 1]; k++)
        {
            yield return (Pattern.Columns[k], Values[k]);
        }
    }

    public double[] Times(double[] x)
    {
        (int[] starts, int[] columns, double[] result) = (Pattern.RowStarts, Pattern.Columns, new double[Size]);
        for (int row = 0; row < result.Length; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                result[row] += Values[k] * x[columns[k]];
            }
        }

        return result;
    }

    /// <summary>|A| |x|: how large the terms of each row of A x are.</summary>
    public double[] Terms(double[] x) =>
        (this with { Values = Array.ConvertAll(Values, Math.Abs) }).Times(Array.ConvertAll(x, Math.Abs));

    /// <summary>The rows and columns of some unknowns, which are listed in ascending order.</summary>
    public SparseMatrix Block(int[] unknowns) => unknowns.Length == Size ? this : Of(
        unknowns.Length,
        row => Row(unknowns[row])
            .Select(entry => (Column: Array.BinarySearch(unknowns, entry.Column), entry.Value))
            .Where(entry => entry.Column >= 0));

    public bool Has(SparsityPattern? pattern) => ReferenceEquals(pattern, Pattern) || (pattern is not null
        && pattern.RowStarts.AsSpan().SequenceEqual(Pattern.RowStarts)
        && pattern.Columns.AsSpan().SequenceEqual(Pattern.Columns));
}
