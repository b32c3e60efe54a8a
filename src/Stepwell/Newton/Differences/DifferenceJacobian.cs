using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// ∂f/∂y by forward differences, one evaluation of f for each group of states that share no equation.
/// </summary>
internal sealed class DifferenceJacobian
{
    /// <summary>The relative increment that balances the truncation error of a quotient against rounding.</summary>
    public const double RootOfRounding = 1.5e-8;

    // The least increment, in roundings of a state. Tuned on the problems in bench/.
    private const double LeastRoundings = 1e4;

    private readonly OdeSystem system;
    private readonly VectorSpace space;
    private readonly SparsityPattern pattern;
    private readonly int[][] colours;
    private readonly int[] colourStarts;
    private readonly (int Position, int Row)[] entriesByColour;
    private readonly AlignedArray shifted, unshiftedValue, shiftedValue, inverseIncrement;

    public DifferenceJacobian(OdeSystem system, MatrixStructure structure)
    {
        (this.system, space) = (system, system.Context.Space);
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
        space.Copy(y, shifted);
        system.Halo?.IsHeld = true;
        for (int colour = 0; colour < colourStarts.Length - 1; colour++)
        {
            long thrown = system.Context.Trials.Count;
            space.Run(new ShiftLoop(this, y, colour, side: 1));
            system.Evaluate(t, shifted, shiftedValue);
            if (system.Context.Trials.Count > thrown)
            {
                // At the edge of a delegate's range, only the other side has a value.
                space.Run(new ShiftLoop(this, y, colour, side: -1));
                system.Evaluate(t, shifted, shiftedValue);
            }

            space.Run(new SlopeLoop(this, values, colour));
        }

        system.Halo?.IsHeld = false;
    }

    private ReadOnlySpan<int> StatesOf(int colour) => (uint)colour < (uint)colours.Length ? colours[colour] : [];

    /// <summary>The share of a list that goes with the range of states that begins at an index.</summary>
    private ReadOnlySpan<T> Share<T>(ReadOnlySpan<T> list, int start)
    {
        (int first, int last) = space.Parts == 1 ? (0, list.Length)
            : Workers.RangeOf(space.PartAt(start), space.Parts, list.Length);
        return list[first..last];
    }

    /// <summary>Shifts the states of one colour, and puts back those of the colour before.</summary>
    private void Shift(AlignedArray y, int colour, double side, int start)
    {
        foreach (int state in Share(StatesOf(colour - 1), start))
        {
            shifted[state] = y[state];
        }

        foreach (int state in Share(StatesOf(colour), start))
        {
            shifted[state] = y[state] + (side * Increment(system, y[state], state));
            inverseIncrement[state] = 1 / (shifted[state] - y[state]);
        }
    }

    private void TakeSlopes(AlignedArray values, int colour, int start)
    {
        ReadOnlySpan<(int, int)> entries = entriesByColour.AsSpan(colourStarts[colour]..colourStarts[colour + 1]);
        foreach ((int position, int row) in Share(entries, start))
        {
            double slope = (shiftedValue[row] - unshiftedValue[row]) * inverseIncrement[pattern.Columns[position]];
            values[position] = double.IsFinite(slope) ? slope : 0;
        }
    }

    /// <summary>The increment for one of this process's own states.</summary>
    public static double Increment(OdeSystem system, double value, int state)
    {
        ErrorScale scale = system.Context.Scale;
        return Increment(system, value, system.Mass.IsSingular ? scale.Visible(state) : scale.Absolute[state]);
    }

    /// <summary>
    /// Relative to the state, but so large that rounding in other states' terms stays small in units of the tolerance.
    /// An algebraic equation has no shift to hide a lost entry behind, and gets a whole atol. The sign is kept.
    /// </summary>
    public static double Increment(OdeSystem system, double value, double absoluteTolerance)
    {
        ErrorScale scale = system.Context.Scale;
        double tolerances = system.Mass.IsSingular || scale.Relative == 0 ? 1 : LeastRoundings * scale.RoundingLevel;

        // With a constant Jacobian there is no truncation error to trade against rounding.
        double size = system.IsLinear ? Math.Max(Math.Abs(value), 1)
            : Math.Max(RootOfRounding * Math.Abs(value), tolerances * absoluteTolerance);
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

    private readonly struct ShiftLoop(DifferenceJacobian owner, AlignedArray y, int colour, double side) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            owner.Shift(y, colour, side, start);
            return 0;
        }
    }

    private readonly struct SlopeLoop(DifferenceJacobian owner, AlignedArray values, int colour) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            owner.TakeSlopes(values, colour, start);
            return 0;
        }
    }
}
