using Stepwell.Foundation;

namespace Stepwell.Problems;

/// <summary>∂f/∂y by forward differences, one evaluation of f for each group of states that share no equation.</summary>
internal sealed class DifferenceJacobian
{
    private const double RootOfRounding = 1.5e-8;

    private readonly OdeSystem system;
    private readonly SparsityPattern pattern;
    private readonly int[][] colours;
    private readonly int[] colourStarts;
    private readonly (int Position, int Row)[] entriesByColour;
    private readonly AlignedArray shifted, unshiftedValue, shiftedValue, inverseIncrement;

    public DifferenceJacobian(OdeSystem system, MatrixStructure structure)
    {
        this.system = system;
        (pattern, colours) = (structure.Pattern, structure.Colours);
        SolveContext context = system.Context;
        (shifted, unshiftedValue) = (context.NewVector(), context.NewVector());
        (shiftedValue, inverseIncrement) = (context.NewVector(), context.NewVector());

        // Ranks must call f equally often, since it may exchange halos.
        colourStarts = new int[(int)context.Space.Max(colours.Length) + 1];
        entriesByColour = SortEntriesByColour();
    }

    public void Evaluate(double t, AlignedArray y, AlignedArray values)
    {
        system.Evaluate(t, y, unshiftedValue);
        y.Span.CopyTo(shifted);
        for (int colour = 0; colour < colourStarts.Length - 1; colour++)
        {
            int[] states = colour < colours.Length ? colours[colour] : [];
            foreach (int state in states)
            {
                shifted[state] = y[state] + Increment(state, y[state]);
                inverseIncrement[state] = 1 / (shifted[state] - y[state]);
            }

            system.Evaluate(t, shifted, shiftedValue);
            foreach ((int position, int row) in entriesByColour.AsSpan(colourStarts[colour]..colourStarts[colour + 1]))
            {
                double slope = (shiftedValue[row] - unshiftedValue[row]) * inverseIncrement[pattern.Columns[position]];
                values[position] = double.IsFinite(slope) ? slope : 0;
            }

            foreach (int state in states)
            {
                shifted[state] = y[state];
            }
        }
    }

    /// <summary>
    /// Relative to the state, but so large that rounding in other states' terms stays small in units of the tolerance.
    /// An algebraic equation has no shift to hide a lost entry behind, and gets a whole atol. The sign is kept.
    /// </summary>
    private double Increment(int state, double value)
    {
        ErrorScale scale = system.Context.Scale;
        double tolerances = system.Mass.IsSingular || scale.Relative == 0 ? 1 : 1e4 * scale.RoundingLevel;

        // With a constant Jacobian there is no truncation error to trade against rounding.
        double size = system.IsLinear ? Math.Max(Math.Abs(value), 1)
            : Math.Max(RootOfRounding * Math.Abs(value), tolerances * scale.Absolute[state]);
        return value < 0 ? -size : size;
    }

    private (int, int)[] SortEntriesByColour()
    {
        var colourOf = new int[pattern.Size];
        for (int colour = 0; colour < colours.Length; colour++)
        {
            Array.ForEach(colours[colour], state => colourOf[state] = colour);
        }

        Array.ForEach(pattern.Columns, column => colourStarts[colourOf[column] + 1]++);
        for (int colour = 1; colour < colourStarts.Length; colour++)
        {
            colourStarts[colour] += colourStarts[colour - 1];
        }

        int[] next = [.. colourStarts];
        var entries = new (int, int)[pattern.Count];
        for (int row = 0; row < pattern.Size; row++)
        {
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                entries[next[colourOf[pattern.Columns[k]]]++] = (k, row);
            }
        }

        return entries;
    }
}
