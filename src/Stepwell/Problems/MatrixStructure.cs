using System.Collections.Concurrent;
using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>The pattern of shift·M − J and what can be planned from it, shared by a problem's integrators.</summary>
internal sealed class MatrixStructure
{
    // Beyond these, a fixed order loses to the supernodal and the iterative solvers. Networks fill in at the end alone,
    // which a dense block handles well, and so get a larger budget than grids.
    private const long StaticMultiplyAdds = 150_000, NetworkMultiplyAdds = 4_000_000;
    private const int LargestNetwork = 1000;

    private static readonly MatrixStructure?[] SmallDense = new MatrixStructure?[129];

    private readonly Lazy<StaticLu?> staticLu;
    private readonly ConcurrentDictionary<(LinearSolverKind, bool, bool), LinearSolverPlan> plans = new();
    private int[]? blocks;
    private int[][]? colours;

    /// <param name="jacobian">The pattern of J.</param>
    /// <param name="mass">The pattern of M; null for the identity.</param>
    public MatrixStructure(SparsityPattern jacobian, SparsityPattern? mass)
    {
        SparsityPattern massPattern = mass ?? Identity(jacobian.Size);
        Pattern = Union(jacobian, massPattern);
        MassPositions = PositionsOf(massPattern);
        staticLu = new Lazy<StaticLu?>(() => PlanStaticLu(identityMass: mass is null));
    }

    public SparsityPattern Pattern { get; }

    /// <summary>Where each entry of M is in <see cref="Pattern"/>.</summary>
    public int[] MassPositions { get; }

    /// <summary>Elimination in a fixed order; null where that would cost too much.</summary>
    public StaticLu? StaticLu => staticLu.Value;

    /// <summary>For each state, the number of the set of states that all feed back on each other.</summary>
    public int[] Blocks => blocks ??= IrreducibleBlocks.Of(Pattern);

    /// <summary>The states of each of the <see cref="Blocks"/>.</summary>
    public int[][] BlockStates =>
        field ??= [.. Enumerable.Range(0, Pattern.Size).GroupBy(i => Blocks[i], (_, states) => states.ToArray())];

    /// <summary>Groups of states that no equation has two of.</summary>
    public int[][] Colours => colours ??= ColumnColouring.Of(Pattern);

    /// <summary>For a full J and M = I. Small problems of one size share it, and so its machine code.</summary>
    public static MatrixStructure Dense(int size) => size < SmallDense.Length
        ? SmallDense[size] ??= new(SparsityPattern.Dense(size), null)
        : new(SparsityPattern.Dense(size), null);

    public LinearSolverPlan PlanFor(LinearSolverKind kind, bool distributed, bool factorOnce) => plans.GetOrAdd(
        (kind, distributed, factorOnce), _ => LinearSolverPlan.For(Pattern, kind, distributed, factorOnce));

    /// <summary>Where each entry of a part of the pattern is in the whole.</summary>
    public int[] PositionsOf(SparsityPattern part)
    {
        var positions = new int[part.Count];
        for (int row = 0; row < part.Size; row++)
        {
            for (int k = part.RowStarts[row]; k < part.RowStarts[row + 1]; k++)
            {
                positions[k] = Pattern.IndexOf(row, part.Columns[k]);
            }
        }

        return positions;
    }

    /// <summary>The nodes of J in the order of <see cref="Pattern"/>, with zero where M alone has an entry.</summary>
    public int[] Spread(SparseJacobian jacobian, int zero)
    {
        int[] entries = Permutation.Filled(Pattern.Count, zero);
        int[] positions = PositionsOf(jacobian.Pattern);
        for (int k = 0; k < positions.Length; k++)
        {
            entries[positions[k]] = jacobian.Entries[k];
        }

        return entries;
    }

    private static SparsityPattern Identity(int size) =>
        new(Permutation.Identity(size + 1), Permutation.Identity(size));

    private static SparsityPattern Union(SparsityPattern first, SparsityPattern second)
    {
        var starts = new int[first.Size + 1];
        var columns = new List<int>(first.Count);
        for (int row = 0; row < first.Size; row++)
        {
            columns.AddRange(first.ColumnsOf(row));
            foreach (int column in second.ColumnsOf(row))
            {
                int place = columns.BinarySearch(starts[row], columns.Count - starts[row], column, null);
                if (place < 0)
                {
                    columns.Insert(~place, column);
                }
            }

            starts[row + 1] = columns.Count;
        }

        return columns.Count == first.Count ? first : new SparsityPattern(starts, [.. columns]);
    }

    private StaticLu? PlanStaticLu(bool identityMass)
    {
        if (Pattern.Count > StaticMultiplyAdds)
        {
            return null;
        }

        var hasMass = new bool[Pattern.Count];
        foreach (int position in MassPositions)
        {
            hasMass[position] = true;
        }

        long budget = Pattern.Size <= LargestNetwork ? NetworkMultiplyAdds : StaticMultiplyAdds;
        return StaticLu.Plan(Pattern, hasMass, identityMass, budget);
    }
}
