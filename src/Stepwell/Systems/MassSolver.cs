using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>
/// Solves with M + L Nᵀ, which is regular even where M is not, with the null spaces L and N scaled to the size of M.
/// It follows the values of M for as long as its null spaces are the same object.
/// </summary>
internal sealed class MassSolver
{
    private readonly MassMatrix mass;
    private readonly SparsityPattern pattern;
    private readonly AlignedArray values;
    private readonly FullAccuracySolver solver;
    private long factoredVersion = -1;

    public MassSolver(MassMatrix mass, Workers workers)
    {
        this.mass = mass;
        Spaces = mass.NullSpaces;
        pattern = Spaces.Dimension == 0 ? mass.Pattern : new SparsityPattern(mass.Size, Places());
        values = new AlignedArray(pattern.Count);
        solver = new FullAccuracySolver(pattern, workers);
    }

    public NullSpaces Spaces { get; }

    public void Solve(AlignedArray b)
    {
        if (factoredVersion != mass.Version)
        {
            Assemble();
            solver.Reset();
            solver.Factor(values);
            factoredVersion = mass.Version;
        }

        solver.Solve(b);
    }

    private IEnumerable<(int, int)> Places()
    {
        var own = from row in Enumerable.Range(0, mass.Size)
                  from column in mass.Pattern.ColumnsOf(row).ToArray()
                  select (row, column);
        var added = from pair in Spaces.Constraints.Zip(Spaces.Directions)
                    from left in pair.First
                    from right in pair.Second
                    select (left.Index, right.Index);
        return own.Concat(added);
    }

    private void Assemble()
    {
        values.Span.Clear();
        double smallest = double.PositiveInfinity;
        for (int row = 0; row < mass.Size; row++)
        {
            for (int k = mass.Pattern.RowStarts[row]; k < mass.Pattern.RowStarts[row + 1]; k++)
            {
                values[pattern.IndexOf(row, mass.Pattern.Columns[k])] = mass.Values[k];
                smallest = mass.Values[k] == 0 ? smallest : Math.Min(smallest, Math.Abs(mass.Values[k]));
            }
        }

        double scale = double.IsFinite(smallest) ? smallest : 1;
        for (int k = 0; k < Spaces.Dimension; k++)
        {
            foreach ((int row, double left) in Spaces.Constraints[k])
            {
                foreach ((int column, double right) in Spaces.Directions[k])
                {
                    values[pattern.IndexOf(row, column)] += scale * left * right;
                }
            }
        }
    }
}
