using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Tests.Steppers;

public class OverruleTests
{
    [Theory]
    [InlineData("auto")]
    [InlineData("radau")]
    [InlineData("bdf")]
    [InlineData("bdf2")]
    [InlineData("tsit5")]
    [InlineData("esdirk4")]
    [InlineData("rodas5p")]
    [InlineData("ark4")]
    [InlineData("split-explicit")]
    public void AStepThatAGuardTurnedDownIsNotFollowedByALongerOne(string method)
    {
        Assert.Contains(true, Growths(method, overrules: false));
        Assert.DoesNotContain(true, Growths(method, overrules: true));
    }

    /// <summary>For each of a few equal and needlessly short steps, whether a longer one is proposed.</summary>
    private static List<bool> Growths(string method, bool overrules)
    {
        const double H = 1e-6;
        OdeProblem problem = OdeProblem.Parse("state x = 1\nx' = fast(-x) - x^2");
        var context = new SolveContext(problem, new SolveOptions { Method = Method.Named(method) });
        Stepper stepper = StepperFactory.Create(problem, problem.CreateSystem(context), end: 1);
        stepper.Reset();
        context.End[0] = 1;
        List<bool> growths = [];
        for (int step = 0; step < 10; step++)
        {
            context.Space.Copy(context.End, context.Start);
            context.Scale.Update(context.Start);
            if (overrules)
            {
                Assert.Equal(StepResult.Success, stepper.Attempt(step * H, H));
                stepper.Overrule();
            }

            Assert.Equal(StepResult.Success, stepper.Attempt(step * H, H));
            stepper.Accept();
            growths.Add(stepper.NextStep > H);
        }

        return growths;
    }
}
