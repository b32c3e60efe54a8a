using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Methods;

/// <summary>
/// Writes a multirate method as an additive Runge-Kutta scheme. One step of the sixth-order Gauss method stands in
/// for each exact fast solve, which leaves the order conditions as they are up to fifth order.
/// </summary>
internal static class MultirateExpansion
{
    public static AdditiveScheme Of(MultirateEntries written)
    {
        Ball[] c = Ball.Of(written.C);
        Ball[][] g0 = Ball.Of(written.G0), g1 = Ball.Of(written.G1);
        AdditiveScheme main = Expand(c, g0, g1);
        return written is { G0Hat: { } g0Hat, G1Hat: { } g1Hat }
            ? main with { Embedded = Expand(c, [.. g0[..^1], Ball.Of(g0Hat)], [.. g1[..^1], Ball.Of(g1Hat)]) }
            : main;
    }

    private static AdditiveScheme Expand(Ball[] c, Ball[][] g0, Ball[][] g1)
    {
        AdditiveScheme inner = AdditiveScheme.Of((RungeKuttaMethod)Method.Named("gauss6"));
        Ball[] nodes = inner.A[0].Times(Ones(inner.Stages));
        int block = inner.Stages + 1, size = g0.Length * block;

        // Block i holds the slow stage Y_i, then the inner stages that lead to Y_(i+1).
        List<Ball[]> slow = [], fast = [];
        Ball[] slowSoFar = Vector(size, _ => Ball.Zero), fastSoFar = slowSoFar;
        for (int i = 0; i < g0.Length; i++)
        {
            slow.AddRange([slowSoFar, .. inner.A[0].Select(row => Slow(i, row))]);
            fast.AddRange([fastSoFar, .. inner.A[0].Select(row => Fast(i, row))]);
            (slowSoFar, fastSoFar) = (Slow(i, inner.B[0]), Fast(i, inner.B[0]));
        }

        return new AdditiveScheme([[.. slow], [.. fast]], [slowSoFar, fastSoFar]);

        Ball[] Slow(int i, Ball[] row) => Vector(size, k => k % block != 0
            ? Ball.Zero
            : slowSoFar[k] + (g0[i][k / block] * row.Sum()) + (g1[i][k / block] * row.Dot(nodes)));

        Ball[] Fast(int i, Ball[] row) => Vector(size, k => k / block == i && k % block != 0
            ? (c[i + 1] - c[i]) * row[(k % block) - 1]
            : fastSoFar[k]);
    }
}
