using Stepwell.Problems;

namespace Stepwell;

/// <summary>The constant M of M y' = f(t, y). It may be singular, which makes some equations algebraic.</summary>
public sealed class MassMatrix
{
    private NullSpaces? nullSpaces;

    /// <summary>Makes a matrix from its nonzero entries. Entries at the same position add up.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="entries">The entries, with rows and columns counted from 0.</param>
    public MassMatrix(int size, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        ArgumentNullException.ThrowIfNull(entries);
        (int Row, int Column, double Value)[] all = [.. entries];
        Pattern = new SparsityPattern(size, all.Select(entry => (entry.Row, entry.Column)));
        Values = new double[Pattern.Count];
        foreach ((int row, int column, double value) in all)
        {
            if (!double.IsFinite(value))
            {
                throw new ArgumentException($"Entry ({row}, {column}) of the mass matrix is {value}.", nameof(entries));
            }

            Values[Pattern.IndexOf(row, column)] += value;
        }

        IsDiagonal = Array.TrueForAll(all, entry => entry.Row == entry.Column);
    }

    /// <summary>The number of rows and of columns.</summary>
    public int Size => Pattern.Size;

    internal SparsityPattern Pattern { get; }

    internal double[] Values { get; }

    internal bool IsDiagonal { get; }

    internal NullSpaces NullSpaces => nullSpaces ??= NullSpaces.Of(Pattern, Values);

    /// <summary>One entry.</summary>
    /// <param name="row">The row, counted from 0.</param>
    /// <param name="column">The column, counted from 0.</param>
    public double this[int row, int column] => Pattern.IndexOf(row, column) is int k and >= 0 ? Values[k] : 0;

    /// <summary>A diagonal matrix. A zero makes its equation algebraic.</summary>
    /// <param name="diagonal">The entries of the diagonal.</param>
    public static MassMatrix Diagonal(params ReadOnlySpan<double> diagonal) =>
        new(diagonal.Length, diagonal.ToArray().Select((value, i) => (i, i, value)).Where(entry => entry.value != 0));
}
