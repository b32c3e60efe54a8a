using System.Globalization;
using System.Numerics;

namespace Stepwell.Tests.Expressions;

public class GenericMathTests
{
    [Fact]
    public void OneMethodGivesTheSameValuesForDoublesAndFormulas()
    {
        int count = Formulas(0.1, 0.2).Length;
        OdeProblem recorded = OdeProblem.Record(new double[count], (_, y, dy) => Formulas(y[0], y[1]).CopyTo(dy));
        var random = new Random(16);
        for (int trial = 0; trial < 100; trial++)
        {
            (double a, double b) = ((6 * random.NextDouble()) - 3, 0.1 + (0.8 * random.NextDouble()));
            Assert.All(
                Formulas(a, b).Zip(recorded.Evaluate(0, [a, b, .. new double[count - 2]])),
                pair => Assert.Equal(pair.First, pair.Second, 1e-12 * (1 + Math.Abs(pair.First))));
        }
    }

    [Fact]
    public void AChoiceByTheValueOfAFormulaIsRefused()
    {
        static T Larger<T>(T a, T b)
            where T : INumber<T> => a > b ? a : b;

        Assert.Equal("3", Larger<Expr>(2, 3).ToString());
        var refusal = Assert.Throws<InvalidOperationException>(
            () => OdeProblem.Record([1], (t, y, dy) => dy[0] = Larger(y[0], t)));
        Assert.Contains("'y[0]' is a formula", refusal.Message);
    }

    [Fact]
    public void AFormulaPrintsWithItsNames()
    {
        var model = new ModelBuilder();
        (Expr k, Expr x) = (model.Parameter("k", 2), model.State("x", 1));
        Assert.Equal("exp(k - (t - x))/(k*x)", (Expr.Exp(k - (model.Time - x)) / (k * x)).ToString());
        Assert.Equal("if(x < 0.5, k, -x)", $"{Expr.If(x < 0.5, k, -x)}");
    }

    [Fact]
    public void APrintedFormulaReadsBackAsAModel()
    {
        var model = new ModelBuilder();
        (Expr x, Expr y) = (model.State("x", 0.3), model.State("y", 0.6));
        double[] expected = Formulas(0.3, 0.6);
        Assert.All(Formulas(x, y), (formula, k) => Assert.Equal(
            expected[k],
            OdeProblem.Parse($"state x = 0, y = 0\nx' = {formula}\ny' = 0").Evaluate(0, [0.3, 0.6])[0],
            1e-12));
    }

    [Fact]
    public void AFormulaThatSharesItsPartsIsCut()
    {
        Expr x = new ModelBuilder().State("x", 1);
        for (int k = 0; k < 5000; k++)
        {
            x = Expr.Sin(x) * x;
        }

        Assert.InRange(x.ToString().Length, 1, 2001);
    }

    private static T[] Formulas<T>(T a, T b)
        where T : IFloatingPointIeee754<T> =>
    [
        (T.CreateChecked(0.04) * a) - (b / T.Parse("2.5", CultureInfo.InvariantCulture)) + T.Pi,
        a % b, T.Clamp(a, -b, b), T.CopySign(b, a), T.Max(a, b) - T.Min(a, b), T.MaxMagnitude(a, b), T.MinMagnitude(a, b),
        T.Truncate(a), T.Ceiling(a), T.Round(a), T.Round(a, 1, MidpointRounding.AwayFromZero), T.Exp2(a), T.Exp10(a),
        T.Log(b, b + b + T.One), T.Log2(b), T.LogP1(b), T.ExpM1(a), T.Cbrt(a), T.RootN(b, 4), T.Hypot(a, b), T.Pow(b, -a),
        T.Acosh(b + T.One), T.Asinh(a), T.Atanh(b), T.AcosPi(b), T.AsinPi(b), T.AtanPi(a), T.CosPi(a), T.SinPi(a),
        T.TanPi(b * b / T.Pi), T.SinCos(a).Cos, T.Atan2Pi(a, b), T.FusedMultiplyAdd(a, b, a), T.ScaleB(a, 3),
        T.Lerp(a, T.One, b), T.Ieee754Remainder(a, b), T.DegreesToRadians(a), -T.Pow(-b, T.One + T.One),
    ];
}
