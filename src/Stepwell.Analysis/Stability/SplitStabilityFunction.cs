using System.Numerics;
using Stepwell.Methods;
using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// R(z_fast, z_slow): the factor by which an IMEX step multiplies the solution of y' = λ_fast y + λ_slow y.
/// </summary>
public sealed class SplitStabilityFunction
{
    // The numerator is Σ z_slow^m numerator[m](z_fast).
    private readonly Polynomial[] numerator;
    private readonly Polynomial denominator;

    internal SplitStabilityFunction(AdditiveScheme scheme)
    {
        int stages = scheme.Stages;
        denominator = StabilityFunction.Determinant(scheme.A[1]);
        numerator = new Polynomial[stages + 1];

        // terms[n] is the coefficient of z_slow^m z_fast^n in the stage values, for one m after the other.
        Ball[] none = Vector(stages, _ => Ball.Zero);
        Ball[][] terms = [.. Enumerable.Repeat(none, stages + 1)];
        for (int m = 0; m <= stages; m++)
        {
            var series = new Ball[stages - m + 1];
            for (int n = 0; n < series.Length; n++)
            {
                Ball[] slow = terms[n], fast = n > 0 ? terms[n - 1] : none;
                Ball start = m + n == 0 ? 1 : 0;
                series[n] = start + scheme.B[0].Dot(slow) + scheme.B[1].Dot(fast);
                terms[n] = Vector(stages, i => start + scheme.A[0][i].Dot(slow) + scheme.A[1][i].Dot(fast));
            }

            numerator[m] = StabilityFunction.Truncated(denominator, series, stages - m);
        }
    }

    /// <summary>R(z_fast, z_slow).</summary>
    public Complex At(Complex fast, Complex slow) =>
        numerator.Reverse().Aggregate(Complex.Zero, (sum, term) => (sum * slow) + term.At(fast)) / denominator.At(fast);

    /// <summary>The formula, such as <c>(1 + z_slow) / (1 - z_fast)</c>.</summary>
    public override string ToString() => Formula.Quotient(
        [.. numerator.SelectMany((p, m) => Formula.Terms(p, "z_fast", Formula.Power("z_slow", m)))],
        Formula.Terms(denominator, "z_fast"));
}
