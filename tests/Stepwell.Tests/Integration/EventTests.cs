using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

public class EventTests
{
    private const string Ball = "state h = 2, v = 0\nh' = v\nv' = -9.81\n";
    private static readonly double Fall = Math.Sqrt(4 / 9.81);

    public static TheoryData<string> Methods => ProductionMethods;

    [Theory]
    [InlineData("if(t >= 2e7 and t < 2e7 + 1, 1, 0)", 1)]
    [InlineData("if(abs(t - 2e7) < 0.5, 1, 0)", 1)]
    [InlineData("if(2e7 < t < 2e7 + 1, 1, 0)", 1)]
    [InlineData("if(mod(t, 1e6) < 2, 1, 0)", 60)]
    [InlineData("if(floor(t/86400) == 123, 1, 0)", 86400)]
    [InlineData("(1 - sign(max(t - 2e7 - 3, 2e7 - t)))/2", 3)]
    [InlineData("if(mod(floor(t/1e6), 2) == 1 and mod(t, 1e6) < 1, 1, 0)", 15)]
    public void EveryPulseThatIsPiecewiseLinearInTimeIsFound(string rate, double total)
    {
        foreach (string method in (string[])["auto", "radau", "bdf"])
        {
            Near(total, Solve($"state x = 0\nx' = {rate}\ntime 0 to 3e7", method).Final[0], 1e-7);
            Near(-total, Solve($"state x = 0\nx' = {rate}\ntime 3e7 to 0", method).Final[0], 1e-7);
        }
    }

    [Theory]
    [InlineData("exp(-((t - 61234)/2)^2)", 3.5449077018110)]
    [InlineData("exp(-(mod(t, 25000) - 9000)^2/4)", 4 * 3.5449077018110)]
    [InlineData("max(0, 1 - abs(t - 61234))", 1)]
    [InlineData("tanh(5*(t - 61234)) - tanh(5*(t - 61237))", 6)]
    public void ANarrowContinuousPulseIsNotSteppedOver(string rate, double total)
    {
        foreach (string method in (string[])["auto", "radau", "bdf"])
        {
            Near(total, Solve($"state x = 0\nx' = {rate}\ntime 0 to 1e5", method).Final[0], 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AConditionFasterThanTheSolutionIsResolved(string method)
    {
        Solution solution = Solve("state x = 0\nx' = if(sin(2*pi*t) > 0.99, 1, 0)\ntime 0 to 200", method);

        Near(200 * Math.Acos(0.99) / Math.PI, solution.Final[0], 1e-8);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AConditionThatTurnsAndTurnsBackWithinAStepFires(string method)
    {
        const string Model =
            "state h = 0, v = 30, seen = 0\nh' = v\nv' = -10\nseen' = 0\nwhen h > 44.99: seen = t\ntime 0 to 50";

        Assert.Equal(3 - Math.Sqrt(0.002), Solve(Model, method).Final[2], 1e-3);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryStepListsTheValuesBeforeAndAfter(string method)
    {
        Solution solution = Solve(Ball + "when h < 0: v = -v/2\ntime 0 to 1", method);

        int row = Enumerable.Range(1, solution.Times.Count - 1).Single(k => solution.Times[k] == solution.Times[k - 1]);
        Near(Fall, solution.Times[row], 1e-6);
        Near(-9.81 * Fall, solution.States[row - 1][1], 1e-6);
        Near(9.81 * Fall / 2, solution.States[row][1], 1e-6);
        Near(9.81 * ((1.5 * Fall) - 0.8), solution.At(0.8)[1], 1e-5);
    }

    [Theory]
    [InlineData("t >= 0.3")]
    [InlineData("t > 0.3")]
    [InlineData("t == 0.3")]
    [InlineData("t/3 >= 0.1")]
    [InlineData("t > 0.3 + n")]
    [InlineData("mod(t + 0.7, 1) == 0")]
    public void ARowAtAnEventShowsTheValuesAfterIt(string condition)
    {
        string model = $"state n = 0\nn' = 0\nwhen {condition}: n = n + 1\ntime 0 to 1";
        Solution solution = Solve(model, "auto", 0.2, 0.3, 1);

        Assert.Equal([0, 1, 1], solution.States.Select(state => state[0]));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void EventsAtOneInstantReadTheValuesFromBeforeAndMayTriggerOthers(string method)
    {
        const string Model = """
            state x = 0, a = 1, b = 2, c = 0
            x' = 1
            a' = 0
            b' = 0
            c' = 0
            when x > 1: a = b
            when x >= 1: b = a
            when a > b: c = c + 10*a
            time 0 to 2
            """;

        Assert.Equal([2, 1, 20], Solve(Model, method).Final[1..]);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void OnlyAConditionThatTurnsTrueFires(string method)
    {
        // x = t²/2 leaves its boundary with no slope.
        const string Model = """
            state x = 0, v = 0, up = 0, down = 0, already = 0
            x' = v
            v' = cos(t)
            up' = 0
            down' = 0
            already' = 0
            when x > 0: up = up + 1
            when x < 0: down = down + 1
            when x >= 0: already = already + 1
            time 0 to 3
            """;

        Assert.Equal([1, 0, 0], Solve(Model, method).Final[2..]);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AStopEndsTheRunWithARowAtItsTime(string method)
    {
        Solution solution = Solve(Ball + "when h < 0: stop\ntime 0 to 5", method, 0.5, 4);

        Assert.Equal(SolveStatus.Success, solution.Status);
        Assert.Equal(2, solution.Times.Count);
        Near(Fall, solution.Times[1], 1e-6);
        Assert.Contains("line 4", solution.StoppedBy);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(0.5)]
    [InlineData(0.01)]
    public void BouncesThatPileUpEndTheRunAtTheirLimit(double restitution)
    {
        foreach (string method in (string[])["auto", "radau", "bdf"])
        {
            string model = FormattableString.Invariant($"{Ball}when h < 0: v = -{restitution}*v\ntime 0 to 50");
            Solution solution = Solve(model, method);

            Assert.Equal(SolveStatus.Chattering, solution.Status);
            Near(Fall * (1 + restitution) / (1 - restitution), solution.Failure.Time, 1e-3);
            Assert.Contains("line 4", solution.Failure.Message);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void SlidingAlongAJumpIsNamedWithItsLine(string method)
    {
        SolveFailure failure = Solve("state v = 2\nv' = 0.5 - sign(v)\ntime 0 to 10", method).Failure;

        Assert.Equal(SolveStatus.Chattering, failure.Status);
        Near(4, failure.Time, 1e-6);
        Assert.Contains("line 2", failure.Message);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ABranchWithNoValueBeyondItsJumpIsCrossed(string method)
    {
        Solution solution = Solve("state x = 1, s = 0\nx' = -1\ns' = if(x > 0, sqrt(x), 0)\ntime 0 to 3", method);

        Near(2.0 / 3, solution.Final[1], 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnEventOnAnAlgebraicStateFiresOnceAndTheStateIsMadeConsistent(string method)
    {
        const string Model = """
            state x = 0, z = 0, n = 0, w = 0
            x' = cos(t)
            0 = z^3 + z - x
            n' = 0
            0 = w - 2*n
            when z > 0.3: n = n + 1
            time 0 to 62
            """;

        Assert.Equal([10, 20], Solve(Model, method).Final[2..], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void SwitchingThatQuickensWithoutEndIsReported()
    {
        Solution solution = Solve("state x = 1, v = 0\nx' = v\nv' = -sign(x) - v\ntime 0 to 100", "auto", 100);

        Assert.Equal(SolveStatus.Chattering, solution.Status);
        Assert.InRange(solution.Statistics.Steps, 1, 500_000);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnIdealDiodeTurnsOffThoughItsVoltageIsTinyWhileItConducts(string method)
    {
        // It turns off where the current C v' + v/R vanishes, at 10 t = 3π/4, and v then decays with RC = 0.1.
        const string Model = """
            state v = 0, i = 0
            1e-3*v' = i - v/100
            0 = i - if(sin(10*t) > v, (sin(10*t) - v)/0.01, 0)
            time 0 to 10
            """;

        Solution solution = Solve(Model, method);

        Near(Math.Sqrt(0.5) * Math.Exp(-(100 - (30.75 * Math.PI))), solution.Final[0], 2e-3);
        Assert.InRange(solution.Statistics.Steps, 1, 20_000);
    }

    [Fact]
    public void EventsThatFireEachOtherForEverAreReported()
    {
        const string Model =
            "state x = 0\nx' = 0\nwhen t > 1: x = 1\nwhen x > 0.5: x = -1\nwhen x < -0.5: x = 1\ntime 0 to 2";

        Assert.Equal(SolveStatus.Chattering, Solve(Model, "auto").Status);
    }

    [Theory]
    [InlineData(Crossing.Falling)]
    [InlineData(Crossing.Either)]
    public void ADelegatesEventActsAtItsZero(Crossing direction)
    {
        var problem = new OdeProblem([2, 0], (t, y, dy) => (dy[0], dy[1]) = (y[1], -9.81))
        {
            Events = [new((t, y) => y[0], direction, (t, y) => y[1] = -y[1])],
        };

        Solution solution = problem.Solve(0, 6 * Fall);

        Assert.Equal(3, solution.Statistics.Events);
        Near(2, solution.Final[0], 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ADelegateIsAskedOnlyOnTheStepsSideOfAListedJump(string method)
    {
        var problem = new OdeProblem([0], (t, y, dy) => dy[0] = t is >= 5e6 and <= 5e6 + 1 ? 1 : 0)
        {
            JumpTimes = [5e6, 5e6 + 1],
        };

        foreach ((double from, double to) in (ReadOnlySpan<(double, double)>)[(0, 1e7), (1e7, 0)])
        {
            Solution solution = problem.Solve(from, to, Using(method));

            Near(Math.Sign(to - from), solution.Final[0], 1e-8);
            Assert.Equal(0, solution.Statistics.RejectedSteps);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void NonNegativeStatesStaySoAndKeepTheirSum(string method)
    {
        var problem = new OdeProblem([1, 0, 0], Robertson) { NonNegative = [0, 1, 2] };

        Solution solution = problem.Solve(0, 1e15, Using(method, 1e-2, 1e-3));

        Assert.All(solution.States, state => Assert.True(state.Min() >= 0));
        Assert.All(solution.States, state => Assert.Equal(1, state.Sum(), 1e-9));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ANonNegativeTankRunsDryAndStaysEmpty(string method)
    {
        Solution solution = Solve("state h = 4\nnonnegative h\nh' = -sqrt(h)\ntime 0 to 10", method, 2, 4.5, 10);

        Assert.Equal([1, 0, 0], solution.States.Select(state => state[0]), (a, b) => Math.Abs(a - b) < 1e-5);
    }
}
