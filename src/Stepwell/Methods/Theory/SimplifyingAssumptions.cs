using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Methods;

/// <summary>How far Butcher's assumptions B, C and D hold (Hairer and Wanner II, IV.5).</summary>
internal sealed class SimplifyingAssumptions
{
    public SimplifyingAssumptions(Ball[][] a, Ball[] b)
    {
        int stages = b.Length;
        Ball[] c = a.Times(Ones(stages));
        int quadrature = Reach(k => (b.Dot(Power(k - 1)) - new Ball(1, k)).IsZero);
        int inner = Reach(k => a.Times(Power(k - 1)).Matches(Vector(stages, i => c[i].Pow(k) / k)));
        int outer =
            Reach(k => b.Elementwise(Power(k - 1)).Times(a).Matches(Vector(stages, j => b[j] * (1 - c[j].Pow(k)) / k)));
        StageOrder = Math.Min(quadrature, inner);
        Order = Math.Min(quadrature, Math.Min(inner + outer + 1, (2 * inner) + 2));

        Ball[] Power(int k) => Vector(stages, i => c[i].Pow(k));

        int Reach(Func<int, bool> holds) => Enumerable.Range(1, 2 * stages).TakeWhile(holds).Count();
    }

    /// <summary>The largest q for which both B(q) and C(q) hold.</summary>
    public int StageOrder { get; }

    /// <summary>The order that Butcher's theorem guarantees; the true one may be higher.</summary>
    public int Order { get; }
}
