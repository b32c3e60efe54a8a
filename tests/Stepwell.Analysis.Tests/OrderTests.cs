using CsCheck;

namespace Stepwell.Analysis.Tests;

public class OrderTests
{
    [Fact]
    public void ATypoIsNamedByTheConditionThatItBreaks()
    {
        // RK4 with 1/100 moved within its third row: the nodes and the quadrature conditions are intact.
        MethodProperties typo = Tables.Analyse(
            "{'A': [[0,0,0,0], [0.5,0,0,0], [0.01,0.49,0,0], [0,0,1,0]], 'b': ['1/6','1/3','1/3','1/6']}");
        Assert.Equal((2, 3, "Σ b_i a_ij c_j = 1/6"),
            (typo.Order, typo.FirstFailedCondition.Order, typo.FirstFailedCondition.Condition));
        Assert.Equal(-1.0 / 600, typo.FirstFailedCondition.Residual, 1e-17);
    }

    [Theory]
    [InlineData("'1/2'", 4)]
    [InlineData("0.5000000000000001", 4)]
    [InlineData("0.500000000001", 1)]
    [InlineData("'1/2 + 1e-40'", 1)]
    [InlineData("'500000000001/1000000000000'", 1)]
    [InlineData("'sqrt(2)^2/4'", 4)]
    [InlineData("'8^(-1/3)'", 4)]
    public void AnEntryIsAsExactAsItIsWritten(string half, int order) => Assert.Equal(
        order,
        Tables.Parse($"{{'A': [[0,0,0,0], [{half},0,0,0], [0,0.5,0,0], [0,0,1,0]], 'b': ['1/6','1/3','1/3','1/6']}}")
            .Order);

    [Fact]
    public void ATablePrintedToTenDigitsKeepsItsOrder()
    {
        MethodProperties gauss =
            Tables.Analyse("{'A': [[0.25, -0.0386751346], [0.5386751346, 0.25]], 'b': [0.5, 0.5]}");
        Assert.Equal((4, true, true), (gauss.Order, gauss.Stability.IsAStable, gauss.IsSymmetric));
    }

    [Fact]
    public void ExplicitTwoStageMethodsHaveOrderTwoOnlyOnTheirCurve() =>
        Gen.Select(Gen.Int[1, 40], Gen.Int[1, 40], Gen.Int[-1, 1]).Sample(
            (p, q, miss) => Tables.Parse(
                $"{{'A': [[0,0], ['{p}/{q} + {miss}e-20',0]], 'b': ['1 - {q}/{2 * p}','{q}/{2 * p}']}}").Order
                == (miss == 0 ? 2 : 1),
            seed: "0000000000001",
            iter: 50);

    [Fact]
    public void TwoGoodTablesCanMakeAPoorPair()
    {
        var pair = new ImexMethod(
            (RungeKuttaMethod)Method.Named("heun"), (RungeKuttaMethod)Method.Named("sdirk2"));
        var properties = MethodProperties.Of(pair);
        Assert.Equal((1, 2, 2), (properties.Order, properties.SlowPart.Order, properties.FastPart.Order));
        Assert.Equal("Σ bI_i cE_i = 1/2", properties.FirstFailedCondition.Condition);
    }

    [Theory]
    [InlineData("{'alpha': [-1,0,1], 'beta': ['1/3','4/3','1/3']}", 4, "Σ α_j j^5 = 5 Σ β_j j^4")]
    [InlineData("{'alpha': [-5,4,1], 'beta': [2,4,0]}", 3, "Σ α_j j^4 = 4 Σ β_j j^3")]
    [InlineData("{'alpha': [-0.9,1], 'beta': [0,1]}", 0, "Σ α_j = 0")]
    public void MultistepOrders(string table, int order, string condition)
    {
        MethodProperties properties = Tables.Analyse(table);
        Assert.Equal((order, condition), (properties.Order, properties.FirstFailedCondition.Condition));
    }
}
