using System.Runtime.InteropServices;
using Row = System.Collections.Generic.Dictionary<int, Stepwell.LinearAlgebra.Doubtful>;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The combinations of a sparse matrix's rows that vanish, by Gaussian elimination. An entry counts as zero when it has
/// no digits left, so no threshold has to suit the matrix's size or units.
/// </summary>
internal sealed class LeftNullSpace
{
    // The diagonal keeps the fill low. It is the pivot if it has this share of the best one, as in the sparse LU.
    private const double DiagonalShare = 0.1;

    private readonly Row[] rows;
    private readonly double[] rowUnits;
    private readonly HashSet<int>[] rowsOfColumn;
    private readonly List<(int Pivot, Doubtful Factor)>[] subtracted;
    private readonly int[] pivotNumbers;

    private LeftNullSpace(Row[] rows, double[] units)
    {
        this.rows = rows;
        rowUnits = Array.ConvertAll(rows, row => row.Sum(entry => Math.Abs(entry.Value.Value) * units[entry.Key]));
        rowsOfColumn = Array.ConvertAll(units, _ => new HashSet<int>());
        subtracted = Array.ConvertAll(rows, _ => new List<(int, Doubtful)>());
        pivotNumbers = Permutation.Filled(rows.Length, int.MaxValue);
        for (int row = 0; row < rows.Length; row++)
        {
            foreach (int column in rows[row].Keys)
            {
                rowsOfColumn[column].Add(row);
            }
        }
    }

    /// <summary>A basis, as the weight of each row in each combination.</summary>
    /// <param name="rows">The entries that are not zero, by column. They are used up.</param>
    /// <param name="units">A typical size of each column's unknown.</param>
    /// <param name="order">The columns in the order of elimination.</param>
    public static Row[] Of(Row[] rows, double[] units, int[] order)
    {
        var space = new LeftNullSpace(rows, units);
        for (int k = 0; k < order.Length; k++)
        {
            space.Eliminate(order[k], k);
        }

        IEnumerable<int> vanished = Enumerable.Range(0, rows.Length).Where(i => space.pivotNumbers[i] == int.MaxValue);
        return [.. vanished.Select(space.Combination)];
    }

    /// <summary>Σ weight·row, without the entries that cancel.</summary>
    public static Row Combine(Row weights, Row[] rows)
    {
        Row sum = [];
        foreach ((int row, Doubtful weight) in weights)
        {
            foreach ((int column, Doubtful entry) in rows[row])
            {
                CollectionsMarshal.GetValueRefOrAddDefault(sum, column, out _) += weight * entry;
            }
        }

        return sum.Where(entry => !entry.Value.IsZero).ToDictionary();
    }

    private void Eliminate(int column, int number)
    {
        int[] holders = [.. rowsOfColumn[column].Where(row => !rows[row][column].IsZero)];
        if (holders.Length > 0)
        {
            Subtract(holders, column, number);
        }

        foreach (int row in rowsOfColumn[column])
        {
            rows[row].Remove(column);
        }
    }

    /// <summary>Chooses the pivot among the rows that hold a column, and takes it from the others.</summary>
    private void Subtract(int[] holders, int column, int number)
    {
        double Merit(int row) =>
            Math.Abs(rows[row][column].Value) / rowUnits[row] / (row == column ? DiagonalShare : 1);
        int pivot = holders.MaxBy(Merit);
        pivotNumbers[pivot] = number;
        foreach (int other in rows[pivot].Keys)
        {
            rowsOfColumn[other].Remove(pivot);
        }

        KeyValuePair<int, Doubtful>[] rest = [.. rows[pivot].Where(entry => entry.Key != column)];
        foreach (int row in holders.Where(row => row != pivot))
        {
            Doubtful factor = rows[row][column] / rows[pivot][column];
            subtracted[row].Add((pivot, factor));
            foreach ((int other, Doubtful entry) in rest)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(rows[row], other, out bool wasThere) -= factor * entry;
                if (!wasThere)
                {
                    rowsOfColumn[other].Add(row);
                }
            }
        }

        rows[pivot] = [];
    }

    /// <summary>Undoes the subtractions that made a row vanish, the last first.</summary>
    private Row Combination(int vanished)
    {
        Row weights = new() { [vanished] = Doubtful.One };
        PriorityQueue<int, int> open = new([(vanished, 0)]);
        while (open.TryDequeue(out int row, out _))
        {
            Doubtful weight = weights[row];
            if (weight.IsZero)
            {
                weights.Remove(row);
                continue;
            }

            foreach ((int pivot, Doubtful factor) in subtracted[row])
            {
                CollectionsMarshal.GetValueRefOrAddDefault(weights, pivot, out bool wasThere) -= weight * factor;
                if (!wasThere)
                {
                    open.Enqueue(pivot, -pivotNumbers[pivot]);
                }
            }
        }

        return weights;
    }
}
