using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Methods;

/// <summary>
/// Any tabulated method as an additive Runge-Kutta scheme without rounding, the one form that the theory needs.
/// Split methods have two parts: the slow one, then the fast one.
/// </summary>
/// <param name="A">A matrix for each part.</param>
/// <param name="B">The weights of each part.</param>
/// <param name="Jacobian">For a Rosenbrock method α + Γ, which takes the place of A on linear problems.</param>
internal sealed record AdditiveScheme(Ball[][][] A, Ball[][] B, Ball[][]? Jacobian = null)
{
    /// <summary>The formula that estimates the error.</summary>
    public AdditiveScheme? Embedded { get; init; }

    public int Parts => A.Length;

    public int Stages => B[0].Length;

    public static AdditiveScheme Of(TabulatedMethod method) => method switch
    {
        RungeKuttaMethod single => Of(single.Table),
        ImexMethod pair => Of(pair.Explicit.Table, pair.Implicit.Table),
        RosenbrockMethod rosenbrock => Of(rosenbrock.Written, rosenbrock.Stages),
        _ => MultirateExpansion.Of(((MultirateMethod)method).Written),
    };

    public OrderVerdict CheckOrder() => new OrderConditions(this).Check();

    public Orders Orders() => new(CheckOrder().Order, Embedded?.CheckOrder().Order);

    private static AdditiveScheme Of(params ButcherTable[] tables)
    {
        var main = new AdditiveScheme(
            [.. tables.Select(t => Ball.Of(t.WrittenA))], [.. tables.Select(t => Ball.Of(t.WrittenB))]);
        return tables[0].BHat is null
            ? main
            : main with { Embedded = main with { B = [.. tables.Select(t => Ball.Of(t.WrittenBHat!))] } };
    }

    /// <summary>Undoes the transformation: Γ = (I/γ - C)⁻¹, α = a Γ, b = m Γ (Hairer and Wanner II, IV.7).</summary>
    private static AdditiveScheme Of(RosenbrockEntries written, int stages)
    {
        Ball diagonal = Ball.Of(written.Gamma);
        Ball[][] c = Ball.Of(written.StageC), a = Ball.Of(written.StageA);
        Ball[][] gamma = Matrix(stages, (_, _) => Ball.Zero);
        for (int i = 0; i < stages; i++)
        {
            Ball[] earlier = c[i][..stages].Times(gamma);
            gamma[i] = Vector(stages, j => diagonal * (j == i ? Ball.One : earlier[j]));
        }

        Ball[][] alpha = Matrix(stages, (i, j) => a[i][j]).Times(gamma);
        Ball[] m = Ball.Of(written.M[..stages]), e = Ball.Of(written.E);
        var main = new AdditiveScheme([alpha], [m.Times(gamma)], Matrix(stages, (i, j) => alpha[i][j] + gamma[i][j]));
        return main with { Embedded = main with { B = [Vector(stages, i => m[i] - e[i]).Times(gamma)] } };
    }
}
