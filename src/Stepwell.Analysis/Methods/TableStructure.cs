using Stepwell.Methods;
using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Analysis;

/// <summary>The properties of a Runge-Kutta table that go beyond linear problems.</summary>
internal sealed class TableStructure(Ball[][] a, Ball[] b)
{
    private readonly int stages = b.Length;

    /// <summary>b ≥ 0, and b_i A_ij + b_j A_ji - b_i b_j is positive semidefinite.</summary>
    public bool IsAlgebraicallyStable() =>
        b.All(weight => weight.Sign >= 0)
        && IsSemidefinite(Matrix(stages, (i, j) => (b[i] * a[i][j]) + (b[j] * a[j][i]) - (b[i] * b[j])));

    /// <summary>
    /// The same as algebraic stability, once stages that always hold the same value are merged (Hundsdorfer and
    /// Spijker's theorem; Hairer and Wanner II, IV.12).
    /// </summary>
    public bool IsBStable()
    {
        int[] classes = EquivalentStages(a);
        Ball[][] merged = [.. classes.Distinct().Select(stage => SumsByClass(a[stage], classes))];
        return new TableStructure(merged, SumsByClass(b, classes)).IsAlgebraicallyStable();
    }

    /// <summary>
    /// The method and its adjoint, A* = 1 bᵀ - A, give the same result. Their stages are sorted into classes that
    /// always hold the same value, so neither the order of the stages nor redundant ones matter.
    /// </summary>
    public bool IsSymmetric()
    {
        Ball[][] both = Matrix(2 * stages, (i, j) =>
            i / stages != j / stages ? Ball.Zero : i < stages ? a[i][j] : b[j - stages] - a[i - stages][j - stages]);
        Ball[] difference = [.. b, .. b.Select(weight => -weight)];
        return SumsByClass(difference, EquivalentStages(both)).All(sum => sum.IsZero);
    }

    /// <summary>The radius of absolute monotonicity (Kraaijevanger, BIT 31, 1991); infinity if unbounded.</summary>
    public double SspCoefficient()
    {
        Ball[][] k = Matrix(stages + 1, (i, j) => j == stages ? Ball.Zero : i == stages ? b[j] : a[i][j]);
        bool isPositive = k.SelectMany(row => row).Zip(k.Times(k).SelectMany(row => row))
            .All(entry => entry.First.Sign > 0 || (entry.First.IsZero && entry.Second.IsZero));
        return isPositive ? Search.Tidy(Search.FirstFailure(r => IsMonotone(k, Ball.Exactly(r)), 1e-15, 1e12, 16)) : 0;
    }

    /// <summary>Symmetric elimination, with the largest diagonal entry as the pivot.</summary>
    private static bool IsSemidefinite(Ball[][] m)
    {
        int pivot = Enumerable.Range(0, m.Length).Where(i => m[i][i].Sign > 0)
            .OrderByDescending(i => m[i][i].Value).FirstOrDefault(-1);
        if (pivot < 0)
        {
            return m.All(row => row.All(entry => entry.IsZero));
        }

        int[] rest = [.. Enumerable.Range(0, m.Length).Where(i => i != pivot)];
        return IsSemidefinite(Matrix(rest.Length, (i, j) => Eliminated(rest[i], rest[j])));

        Ball Eliminated(int i, int j) => m[i][j] - (m[i][pivot] * m[pivot][j] / m[pivot][pivot]);
    }

    /// <summary>
    /// Labels each stage with the first of its class, splitting classes until their rows weigh all classes alike.
    /// </summary>
    private static int[] EquivalentStages(Ball[][] matrix)
    {
        int[] classes = new int[matrix.Length];
        for (int round = 0; round < matrix.Length; round++)
        {
            int[] coarse = classes;
            Ball[][] sums = Array.ConvertAll(matrix, row => SumsByClass(row, coarse));
            classes = [.. coarse.Select(
                (label, i) => Enumerable.Range(0, i + 1).First(j => coarse[j] == label && sums[j].Matches(sums[i])))];
            if (classes.SequenceEqual(coarse))
            {
                break;
            }
        }

        return classes;
    }

    private static Ball[] SumsByClass(Ball[] row, int[] classes) =>
        [.. row.Zip(classes).GroupBy(entry => entry.Second, entry => entry.First).Select(members => members.Sum())];

    /// <summary>(I + rK)⁻¹ [K, 1] has no negative entry. Inside the radius all pivots are positive.</summary>
    private static bool IsMonotone(Ball[][] k, Ball r)
    {
        int size = k.Length;
        Ball[][] shifted = Matrix(size, (i, j) => (r * k[i][j]) + (i == j ? 1 : 0));
        Ball[][] rows = [.. shifted.Zip(k, (left, right) => (Ball[])[.. left, .. right, 1])];
        for (int p = 0; p < size; p++)
        {
            Ball pivot = rows[p][p];
            if (pivot.Sign <= 0)
            {
                return false;
            }

            Ball[] scaled = Array.ConvertAll(rows[p], entry => entry / pivot);
            rows =
                [.. rows.Select((row, i) => i == p ? scaled : Vector(row.Length, j => row[j] - (row[p] * scaled[j])))];
        }

        return rows.All(row => row[size..].All(entry => entry.Sign >= 0));
    }
}
