using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Methods;

/// <summary>Order and root condition of linear multistep methods. Polynomials are in ascending powers.</summary>
internal static class MultistepTheory
{
    /// <summary>The order is p if Σ α_j j^q = q Σ β_j j^(q-1) for q = 0, ..., p.</summary>
    public static OrderVerdict Order(Ball[] alpha, Ball[] beta)
    {
        for (int q = 0; ; q++)
        {
            Ball residual = Moment(alpha, q) - (q == 0 ? Ball.Zero : q * Moment(beta, q - 1));
            if (!residual.IsZero || q == 2 * alpha.Length)
            {
                return new OrderVerdict(Math.Max(0, q - 1), null, residual.Value);
            }
        }
    }

    /// <summary>
    /// All roots lie in the closed unit disc, and those on the circle are simple. The Schur-Cohn reduction decides
    /// this without finding them (Miller, J. Inst. Math. Appl. 8, 1971).
    /// </summary>
    public static bool MeetsRootCondition(Ball[] p) => HasRootsInside(p, allowsCircle: true);

    private static bool HasRootsInside(Ball[] p, bool allowsCircle)
    {
        int degree = p.Length - 1;
        if (degree == 0 || p[^1].IsZero)
        {
            return !p[^1].IsZero;
        }

        Ball reflection = p[0] / p[^1];
        Ball[] reduced = Vector(degree, j => p[j + 1] - (reflection * p[degree - 1 - j]));
        return (1 - reflection.Abs()).Sign > 0
            ? HasRootsInside(reduced, allowsCircle)
            : allowsCircle && reduced.All(x => x.IsZero)
                && HasRootsInside(Vector(degree, j => (j + 1) * p[j + 1]), false);
    }

    private static Ball Moment(Ball[] weights, int power) => weights.Select((w, j) => w * ((Ball)j).Pow(power)).Sum();
}
