using static Stepwell.LinearAlgebra.SmallMatrix;

namespace Stepwell.Steppers;

/// <summary>
/// Finds the weights of u(θ) = y0 + θ (y1 − y0) + Σ w_i(θ) Z_i from linear conditions on them. The Z_i are increments
/// of the state, never slopes, so u stays bounded however stiff the problem is. Of all solutions it takes the least.
/// </summary>
/// <param name="stages">The number of Z_i.</param>
/// <param name="degree">The highest order that a condition may have.</param>
internal sealed class BoundedInterpolant(int stages, int degree)
{
    // Larger weights would magnify the errors that Newton's method leaves in the stages.
    private const double LargestWeight = 30;

    // A condition with less than the first share of it new follows from the others, and holds within the second.
    private const double DependentShare = 1e-9, MetWithin = 1e-7;

    // Orthonormal combinations of the conditions so far, each with its right side as a polynomial.
    private readonly List<(double[] Row, double[] Side)> basis = [];

    /// <summary>The highest order of a condition that is met.</summary>
    public int Degree { get; private set; } = 1;

    /// <summary>The coefficient of θ^(power + 1) in w_stage.</summary>
    public double Weight(int stage, int power) => basis.Sum(condition => condition.Row[stage] * condition.Side[power]);

    /// <summary>Demands Σ w_i row_i = θ^order − θ for all of the rows, or, if that cannot be, for none.</summary>
    public bool TryMeet(int order, params IEnumerable<double[]> rows)
    {
        int before = basis.Count;
        if (rows.All(row => TryMeet(order, [.. row], new double[degree])))
        {
            Degree = Math.Max(Degree, order);
            return true;
        }

        basis.RemoveRange(before, basis.Count - before);
        return false;
    }

    private static double Largest(double[] polynomial) => Enumerable.Range(1, 9)
        .Max(tenths => Math.Abs(polynomial.Select((entry, k) => entry * Math.Pow(0.1 * tenths, k + 1)).Sum()));

    private static void Subtract(double factor, double[] other, double[] target)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] -= factor * other[i];
        }
    }

    private bool TryMeet(int order, double[] row, double[] side)
    {
        side[order - 1] += 1;
        side[0] -= 1;
        double original = Math.Sqrt(Dot(row, row));

        // Gram-Schmidt, twice over for accuracy.
        foreach ((double[] earlierRow, double[] earlierSide) in basis.Concat(basis))
        {
            double overlap = Dot(row, earlierRow);
            Subtract(overlap, earlierRow, row);
            Subtract(overlap, earlierSide, side);
        }

        double length = Math.Sqrt(Dot(row, row));
        if (basis.Count == stages || length <= DependentShare * original)
        {
            return Largest(side) < MetWithin;
        }

        basis.Add((Array.ConvertAll(row, entry => entry / length), Array.ConvertAll(side, entry => entry / length)));
        return Largest(basis[^1].Side) <= LargestWeight;
    }
}
