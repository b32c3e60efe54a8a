using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

/// <summary>A host may mix rows, advances and changes in any order.</summary>
public class MixedDrivingTests
{
    private static readonly SolveOptions Rows = new() { OutputInterval = 0.5 };

    [Fact]
    public void RowsThatAnAdvanceHasPassedAreDropped()
    {
        Integrator run = OdeProblem.Parse("state x = 1\nx' = -x").CreateIntegrator(0, 10, Rows);
        run.AdvanceTo(5.2);
        Assert.True(run.NextRow());
        Assert.Equal(5.5, run.Time);
        Near(Math.Exp(-5.5), run.State[0], 1e-5);
    }

    [Fact]
    public void AnAdvanceMayEndInsideTheStepOfTheLastRow()
    {
        Integrator run = AtEighthRow("state x = 0\nx' = 1");
        run.AdvanceTo(3.51);
        Near(3.51, run.State[0], 1e-12);
        Assert.True(run.NextRow());
        Assert.Equal(4, run.Time);
    }

    [Fact]
    public void AChangeAtARowFiresEvents()
    {
        Integrator run = AtEighthRow("state x = 0, n = 0\nx' = 1\nn' = 0\nwhen x > 50: n = n + 1");
        run.SetState([60, 0]);
        Assert.Equal(1, run.State[1]);
    }

    [Fact]
    public void ANewStateLetsAStoppedRunGoOn()
    {
        Integrator run = OdeProblem.Parse("state x = 0\nx' = 1\nwhen x > 3: stop").CreateIntegrator(0, 10);
        run.AdvanceTo(10);
        run.SetState([0]);
        run.AdvanceTo(5);
        Near(2, run.State[0], 1e-9);
        Assert.Null(run.StoppedBy);
    }

    private static Integrator AtEighthRow(string model)
    {
        Integrator run = OdeProblem.Parse(model).CreateIntegrator(0, 10, Rows);
        for (int row = 0; row < 8; row++)
        {
            run.NextRow();
        }

        return run;
    }
}
