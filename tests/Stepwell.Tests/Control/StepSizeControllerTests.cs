using CsCheck;
using Stepwell.Control;

namespace Stepwell.Tests.Control;

public class StepSizeControllerTests
{
    private static readonly StepSizeRule[] All =
    [
        StepSizeRule.Explicit,
        StepSizeRule.Explicit.WithoutLocalExtrapolation(),
        StepSizeRule.Implicit(keepsFactors: true),
        StepSizeRule.Radau(1e-8),
        StepSizeRule.Ndf,
        StepSizeRule.Multistep(3),
    ];

    private static readonly Gen<StepSizeRule> Rules = Gen.Int[0, All.Length - 1].Select(k => All[k]);

    [Fact]
    public void AnErrorThatIsAPowerOfTheStepSettlesJustInsideTheTolerance() =>
        Gen.Select(Rules, Gen.Int[2, 8], Gen.Double[-6, 6], Gen.Bool.Select(isBack => isBack ? -1.0 : 1)).Sample(
            (rule, exponent, decades, direction) =>
            {
                var controller = new StepSizeController(rule);
                double longest = Math.Pow(10, decades), h = direction;
                for (int attempt = 0; attempt < 100; attempt++)
                {
                    bool passes = controller.Passes(Math.Pow(Math.Abs(h) / longest, exponent), h, exponent);
                    Assert.True(passes || attempt < 50);
                    h = passes ? controller.AfterAcceptance() : controller.AfterRejection();
                }

                double aimed = longest * Math.Pow(rule.Aim / rule.Margin, 1.0 / exponent);
                Assert.InRange(h / (direction * aimed), 0.6, 1.2);
            },
            seed: "0000000000001");

    [Fact]
    public void TheStepAfterAnOverruledOneDoesNotGrowButTheNextDoes() => Rules.Sample(
        rule =>
        {
            var controller = new StepSizeController(rule);
            controller.NoteFailure();
            Assert.True(controller.Passes(0, 1, 3));
            Assert.Equal(1, controller.AfterAcceptance());
            Assert.True(controller.Passes(0, 1, 3));
            Assert.Equal(rule.MostGrowth, controller.AfterAcceptance());
        },
        seed: "0000000000001");

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(1e300)]
    public void AnEstimateWithoutMeaningGetsTheShortestRetry(double error)
    {
        var controller = new StepSizeController(StepSizeRule.Explicit);
        Assert.False(controller.Passes(error, -2, 5));
        Assert.Equal(-0.2, controller.AfterRejection());
        Assert.Equal(0.1, StepSizeRule.Lanes.Retry(Math.Pow(error, -0.25)));
    }

    [Theory]
    [InlineData(4, 0.5)]
    [InlineData(6, 1)]
    public void GustafssonsRuleExpectsTheGrowthOfAnErrorOfTheSameOrderToGoOn(int earlierExponent, double trend)
    {
        var controller = new StepSizeController(StepSizeRule.Implicit(keepsFactors: false));
        controller.Passes(1.0 / 16, 1, earlierExponent);
        controller.AfterAcceptance();
        controller.Passes(1, 1, 4);
        Assert.Equal(0.85 * trend, controller.AfterAcceptance(), 0.01);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1.1)]
    public void ASmallGainIsPassedOverWhereThatKeepsTheFactors(bool keepsFactors, double expected)
    {
        var controller = new StepSizeController(StepSizeRule.Implicit(keepsFactors));
        controller.Passes(Math.Pow(0.85 / 1.1, 4), 1, 4);
        Assert.Equal(expected, controller.AfterAcceptance(), 0.02);
    }

    [Fact]
    public void TheRetryForAnInterpolantFollowsItsDegree()
    {
        Assert.Equal(0.85 / 2, StepSizeRule.ForInterpolant(16, degree: 3), 0.01);
        Assert.InRange(StepSizeRule.ForInterpolant(double.NaN, degree: 3), 0.1, 0.5);
    }

    [Theory]
    [InlineData(null, 7, 3)]
    [InlineData(5, 5, 5)]
    public void RadauGoesUpWhereTheErrorLimitsAndDownWhereNewtonFails(int? fixedStages, int highest, int lowest)
    {
        var orders = new RadauOrderChoice(1e-4, fixedStages);
        for (int step = 0; step < 10; step++)
        {
            orders.AfterAcceptance(error: 0.5, contractionRate: 1e-3, iterations: 2);
        }

        Assert.Equal(highest, orders.Stages);
        for (int attempt = 0; attempt < 10; attempt++)
        {
            orders.AfterNewtonFailure();
        }

        Assert.Equal((lowest, highest), (orders.Stages, orders.LastStages));
    }

    [Fact]
    public void NdfClimbsToOrderFiveOnASmoothSolutionAndDescendsAfterTwoRejections()
    {
        var controller = new StepSizeController(StepSizeRule.Ndf);
        var orders = new NdfOrderChoice();
        double h = 1e-4;
        for (int step = 0; step < 100; step++)
        {
            Assert.True(controller.Passes(Error(orders.Order), h, orders.Order + 1));
            h = orders.AfterAcceptance(ref controller, Error(orders.Order - 1), Error(orders.Order + 1));
        }

        Assert.Equal(5, orders.Order);
        controller.Passes(2, h, 6);
        orders.AfterRejection(ref controller, h);
        Assert.Equal(5, orders.Order);
        Assert.InRange(orders.AfterRejection(ref controller, h), 0.1 * h, 0.5 * h);
        Assert.Equal(4, orders.Order);

        // That of y = exp(t) at a tolerance of 1e-6.
        double Error(int order) => 1e6 * Math.Pow(h, order + 1) / (order + 1);
    }
}
