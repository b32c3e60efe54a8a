using Stepwell.Methods;
using static Stepwell.LinearAlgebra.SmallMatrix;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>Derives an interpolant from any Runge-Kutta table.</summary>
internal static class DenseOutput
{
    private const int HighestOrder = 7;

    /// <summary>
    /// For an explicit method: Hermite's cubic, raised one order at a time by slopes that are taken on the interpolant
    /// before it (Enright, Jackson, Nørsett and Thomsen, ACM Trans. Math. Software 12, 1986).
    /// </summary>
    public static DenseFormula FromSlopes(Tableau table)
    {
        int order = Math.Clamp(table.Order, 3, HighestOrder);
        int total = table.Stages + (table.EndsOnLastStage ? 0 : 1) + ((order - 3) * (order - 2) / 2);
        double[] b = [.. table.B, .. new double[total - table.Stages]];
        List<double[]> extraA = table.EndsOnLastStage ? [] : [b];
        List<double> extraC = table.EndsOnLastStage ? [] : [1];
        int end = table.Stages + extraC.Count - 1;
        double[][] weights = Hermite(b, [(0, 0), (end, 1)]);
        for (int inner = 1; inner <= order - 3; inner++)
        {
            List<(int, double)> slopes = [(0, 0), (end, 1)];
            for (int j = 1; j <= inner; j++)
            {
                // Nodes that are symmetric about the middle could make the conditions singular.
                double node = 0.75 * j / (inner + 1);
                slopes.Add((table.Stages + extraC.Count, node));
                extraA.Add(Array.ConvertAll(weights, polynomial => Weight(polynomial, node)));
                extraC.Add(node);
            }

            weights = Hermite(b, slopes);
        }

        return new DenseFormula(Math.Min(order, table.Order), weights, [.. extraA], [.. extraC]);
    }

    /// <summary>
    /// For an implicit method: a combination of its implicit stage values, of as high an order as they allow. For a
    /// collocation method that is its polynomial. Freedom that is left serves the stiff limit, in which a stage
    /// value lies on the solution at its node.
    /// </summary>
    public static DenseFormula FromValues(Tableau table, Predicate<int> isImplicit)
    {
        int highest = Math.Min(table.Order, HighestOrder), order = 0;
        double[][] values = Create(table.Stages, table.Stages, (i, j) => isImplicit(i) ? table.A[i][j] : 0);
        double[] nodes = Array.ConvertAll(values, row => row.Sum());
        var interpolant = new BoundedInterpolant(table.Stages, highest);
        for (int k = 1; k <= highest && order == k - 1; k++)
        {
            IEnumerable<double[]> conditions = k == 1 ? [nodes]
                : from tree in RootedTree.All(1).TakeWhile(tree => tree.Order <= k)
                  where tree.Order == k
                  select Array.ConvertAll(Times(values, Slopes(table, tree)), entry => entry * (double)tree.Density);
            order = interpolant.TryMeet(k, conditions) ? k : order;
            interpolant.TryMeet(k, Array.ConvertAll(nodes, node => Math.Pow(node, k)));
        }

        double[][] byPower = Create(interpolant.Degree, table.Stages, (k, stage) => interpolant.Weight(stage, k));
        double[][] columns = Transpose(values);
        double[][] weights = Create(
            table.Stages, interpolant.Degree, (j, k) => (k == 0 ? table.B[j] : 0) + Dot(byPower[k], columns[j]));
        return new DenseFormula(order, weights, [], []);
    }

    /// <summary>Σ polynomial[k] θ^(k+1).</summary>
    public static double Weight(double[] polynomial, double theta)
    {
        double sum = 0;
        for (int k = polynomial.Length - 1; k >= 0; k--)
        {
            sum = (sum + polynomial[k]) * theta;
        }

        return sum;
    }

    /// <summary>The coefficient of a tree in each stage's slope.</summary>
    private static double[] Slopes(Tableau table, RootedTree tree) => tree.Trunk is null
        ? Array.ConvertAll(table.B, _ => 1.0)
        : [.. Slopes(table, tree.Trunk).Zip(Times(table.A, Slopes(table, tree.Branch!)), (x, y) => x * y)];

    /// <summary>The weights of the polynomial that ends on y1 and has the given stages as its slopes.</summary>
    private static double[][] Hermite(double[] b, List<(int Stage, double Node)> slopes)
    {
        int degree = slopes.Count + 1;
        double[][] inverse = Inverse(
            Create(degree, degree, (m, k) => m == 0 ? 1 : (k + 1) * Math.Pow(slopes[m - 1].Node, k)))!;
        double[] Data(int stage) => [b[stage], .. slopes.Select(slope => slope.Stage == stage ? 1.0 : 0)];
        return Create(b.Length, degree, (stage, k) => Dot(inverse[k], Data(stage)));
    }
}
