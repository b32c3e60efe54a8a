using System.Numerics;
using Stepwell.Methods;
using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// R(z) = det(I - zA + z 1 bᵀ) / det(I - zA): the factor by which a step multiplies the solution of y' = λy.
/// </summary>
public sealed class StabilityFunction
{
    internal StabilityFunction(AdditiveScheme scheme)
    {
        Ball[][] a = scheme.Jacobian ?? scheme.A[0];
        Q = Determinant(a);

        // R = 1 + Σ z^k bᵀ A^(k-1) 1, and Q R is a polynomial of degree s at most.
        List<Ball> series = [1];
        for (Ball[] power = Ones(a.Length); series.Count <= a.Length; power = a.Times(power))
        {
            series.Add(scheme.B[0].Dot(power));
        }

        P = Truncated(Q, series, a.Length);
    }

    /// <summary>
    /// The coefficients of the numerator, in ascending powers of z. Common factors are not cancelled.
    /// </summary>
    public IReadOnlyList<double> Numerator => P.Values.AsReadOnly();

    /// <summary>The coefficients of the denominator, in ascending powers of z.</summary>
    public IReadOnlyList<double> Denominator => Q.Values.AsReadOnly();

    internal Polynomial P { get; }

    internal Polynomial Q { get; }

    /// <summary>R(z).</summary>
    public Complex At(Complex z) => P.At(z) / Q.At(z);

    /// <summary>The formula, such as <c>(1 + z/2) / (1 - z/2)</c>.</summary>
    public override string ToString() => Formula.Quotient(Formula.Terms(P, "z"), Formula.Terms(Q, "z"));

    /// <summary>det(I - zA), from the traces of the powers of A by Newton's identities.</summary>
    internal static Polynomial Determinant(Ball[][] a)
    {
        if (a.Index().All(row => row.Item[(row.Index + 1)..].All(entry => entry.IsExactlyZero)))
        {
            return a.Index()
                .Aggregate(new Polynomial(1), (product, row) => product * new Polynomial(1, -row.Item[row.Index]));
        }

        List<Ball> traces = [], coefficients = [1];
        for (Ball[][] power = a; traces.Count < a.Length; power = power.Times(a))
        {
            traces.Add(power.Select((row, i) => row[i]).Sum());
            coefficients.Add(-traces.Select((trace, j) => trace * coefficients[^(j + 1)]).Sum() / traces.Count);
        }

        return new Polynomial([.. coefficients]);
    }

    internal static Polynomial Truncated(Polynomial q, IReadOnlyList<Ball> series, int degree) =>
        Polynomial.Of(degree, k => series.Select((term, j) => term * q[k - j]).Sum());
}
