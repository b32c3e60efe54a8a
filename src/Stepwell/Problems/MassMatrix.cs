using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell;

/// <summary>The constant M of M y' = f(t, y). It may be singular, which makes some equations algebraic.</summary>
public sealed class MassMatrix
{
    private readonly NullSpaceFinder? finder;
    private NullSpaces? nullSpaces, staleNullSpaces;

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

    private MassMatrix(MassMatrix original)
    {
        Pattern = original.Pattern;
        Values = [.. original.Values];
        IsDiagonal = original.IsDiagonal;
        finder = new NullSpaceFinder(Pattern, Values, varies: true);
    }

    /// <summary>The number of rows and of columns.</summary>
    public int Size => Pattern.Size;

    internal SparsityPattern Pattern { get; }

    internal double[] Values { get; }

    internal bool IsDiagonal { get; }

    /// <summary>Counts the calls of <see cref="Assign"/>, so that what is derived can tell when it is stale.</summary>
    internal long Version { get; private set; }

    internal NullSpaces NullSpaces => nullSpaces ?? FindNullSpaces();

    /// <summary>One entry.</summary>
    /// <param name="row">The row, counted from 0.</param>
    /// <param name="column">The column, counted from 0.</param>
    public double this[int row, int column] => Pattern.IndexOf(row, column) is int k and >= 0 ? Values[k] : 0;

    /// <summary>A diagonal matrix. A zero makes its equation algebraic.</summary>
    /// <param name="diagonal">The entries of the diagonal.</param>
    public static MassMatrix Diagonal(params ReadOnlySpan<double> diagonal) =>
        new(diagonal.Length, diagonal.ToArray().Select((value, i) => (i, i, value)).Where(entry => entry.value != 0));

    /// <summary>Whether this is a <see cref="VariableCopy"/>.</summary>
    internal bool Varies => finder is not null;

    /// <summary>A copy for one integrator, whose parameters change it. A matrix that a user sees never does.</summary>
    internal MassMatrix VariableCopy() => new(this);

    /// <summary>Gives a <see cref="VariableCopy"/> new entries, each at a position of the pattern.</summary>
    internal void Assign(ReadOnlySpan<double> entries, ReadOnlySpan<int> positions)
    {
        Assertion.That(finder is not null);
        Array.Clear(Values);
        for (int k = 0; k < entries.Length; k++)
        {
            Values[positions[k]] += entries[k];
        }

        (staleNullSpaces, nullSpaces) = (nullSpaces ?? staleNullSpaces, null);
        Version++;
    }

    private NullSpaces FindNullSpaces() =>
        nullSpaces = (finder ?? new NullSpaceFinder(Pattern, Values, varies: false)).Find(staleNullSpaces);
}
