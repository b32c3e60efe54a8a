using static System.FormattableString;
using static CsCheck.Check;
using static Stepwell.Tests.Integration.Check;
using Gen = CsCheck.Gen;

namespace Stepwell.Tests.Integration;

/// <summary>The estimate of the true error, the warning that rests on it, and global control.</summary>
public class TrueErrorTests(ITestOutputHelper log)
{
    private const string Lorenz = "state x = 1, y = 1, z = 1; x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z";
    private const string Spring = "param w = 1; state x = 1, v = 0; x' = w*v; v' = -w*x";

    private static readonly string[] RaceProblems =
    [
        "akzo", "boehm", "brusselator1d", "brusselator2d", "hires", "lucarelli", "medakzo", "oregonator", "pollution",
        "ringmodulator", "robertson", "saprc99", "transistor", "vanderpol",
    ];

    private static readonly OdeProblem LorenzDelegate = new([1, 1, 1], (_, y, dy) =>
        (dy[0], dy[1], dy[2]) = (10 * (y[1] - y[0]), (y[0] * (28 - y[2])) - y[1], (y[0] * y[1]) - (8.0 / 3 * y[2])));

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    public void OnTheRaceTheEstimateIsNearTheErrorAndGlobalControlMeetsTheTolerance(double rtol)
    {
        List<double> ratios = [];
        foreach (string name in RaceProblems)
        {
            Func<ErrorControl, (Solution Solution, double Error)> solve = Racer(name, "auto", rtol);
            (Solution local, double error) = solve(ErrorControl.Local);
            (Solution global, double bounded) = solve(ErrorControl.Global);

            ratios.Add(local.EstimatedError.Value / error);
            log.WriteLine($"{name}: error {error:G2}, estimate {ratios[^1]:G2} of it; {bounded:G2} under control");
            Assert.True(error <= 10 * rtol || ratios[^1] >= 0.1, $"{name}: the estimate is {ratios[^1]} of the error.");
            Assert.True(error >= 1e-4 || local.Warning is null, $"{name}: {local.Warning}");
            Assert.True(bounded <= rtol && global.Warning is null, $"{name}: {bounded} under global control.");
        }

        Assert.InRange(ratios.Order().ElementAt(ratios.Count / 2), 0.1, 10);
    }

    [Fact]
    public void TheEstimateForASpringIsNotFarBelowItsErrorInAnyUnit()
    {
        string[] methods = ["auto", "bdf", "rodas5p", "esdirk4", "tsit5"];
        Gen.Select(Gen.Int[0, methods.Length - 1], Gen.Int[-15, 15], Gen.Int[4, 8], Gen.Int[5, 60]).Sample(
            (method, decade, digits, periods) =>
            {
                (double unit, double rtol) = (Math.Pow(10, decade), Math.Pow(10, -digits));
                var spring = OdeProblem.Parse(Invariant($"state x = {unit}, v = 0; x' = v; v' = -x"));

                Solution solution = spring.Solve(0, periods * Math.Tau, Using(methods[method], rtol, rtol * unit));

                Assert.InRange(solution.EstimatedError.Value / SpringError(solution, unit), 0.1, 1000);
            },
            seed: "0000000000aa",
            iter: 40,
            threads: 1);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    [InlineData("tsit5")]
    public void ADelegateThatItsHostStepsIsDoubtedOnlyOnceChaosHasActed(string method)
    {
        Integrator run = LorenzDelegate.CreateIntegrator(0, options: Using(method, 1e-7, 1e-10));

        run.AdvanceTo(5);
        Assert.Null(run.Warning);
        Assert.InRange(run.EstimatedError.Value, 1e-12, 1e-4);
        run.AdvanceTo(50);
        Assert.Contains("fewer than two right digits", run.Warning);
        Assert.InRange(run.EstimatedError.Value, 0.01, 1e4);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    public void TheJumpsOfARelaxationOscillatorInADelegateRaiseNoDoubt(string method)
    {
        var oscillator = new OdeProblem(
            [2, 0], (_, y, dy) => (dy[0], dy[1]) = (y[1], (1000 * (1 - (y[0] * y[0])) * y[1]) - y[0]));
        Integrator run = oscillator.CreateIntegrator(0, options: Using(method, 1e-6, 1e-9));

        run.AdvanceTo(10_000);

        Assert.Null(run.Warning);
    }

    [Fact]
    public void TheWarningSaysFromWhenTheRowsAreWrong()
    {
        var lorenz = OdeProblem.Parse(Lorenz);
        Solution rough = lorenz.Solve(0, 32, Using("bdf", 1e-6, 1e-9) with { OutputInterval = 1 });
        Solution fine = lorenz.Solve(0, 32, Using("radau", 1e-13, 1e-13) with { OutputInterval = 1 });

        int firstWrong =
            Enumerable.Range(0, 33).First(row => Math.Abs(rough.States[row][0] - fine.States[row][0]) > 0.2);
        double since = double.Parse(rough.Warning.Split(' ')[3], System.Globalization.CultureInfo.InvariantCulture);
        Assert.InRange(since, firstWrong - 6, firstWrong);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    public void AnOutputThatMagnifiesAStateBelowItsToleranceIsNamedWithIt(string method)
    {
        var cell = OdeProblem.Parse("""
            state amount = 0, rate = 0
            amount' = rate
            rate' = 1e-21*cos(3*t) - amount
            output level = 1e21*amount
            """);

        Solution solution = cell.Solve(0, 20, Using(method, 1e-6, 1e-9) with { OutputTimes = [20] });

        if (Math.Abs(solution.Outputs[0][0] - ((Math.Cos(20) - Math.Cos(60)) / 8)) > 0.002)
        {
            Assert.Matches("level may have fewer .* (amount|rate) was too small .*--atol", solution.Warning);
        }
    }

    [Fact]
    public void AReboundFromBelowTheToleranceNamesTheState()
    {
        // x = exp((t − 10)² − 100), which a delegate gives no hint of.
        var dip = new OdeProblem([1], (t, y, dy) => dy[0] = 2 * (t - 10) * y[0]);

        Solution solution = dip.Solve(0, 20, Using("tsit5", 1e-6, 1e-9) with { OutputTimes = [20] });

        Assert.True(Math.Abs(solution.Final[0] - 1) > 0.01);
        Assert.Contains("y[0] was too small for its absolute tolerance of 1E-09", solution.Warning);
    }

    [Theory]
    [InlineData("auto", LinearSolverKind.Auto)]
    [InlineData("bdf", LinearSolverKind.Auto)]
    [InlineData("bdf", LinearSolverKind.Ilu)]
    [InlineData("rodas5p", LinearSolverKind.Ilu)]
    [InlineData("rodas5p", LinearSolverKind.Auto)]
    [InlineData("vern7", LinearSolverKind.Auto)]
    public void TheEstimateChangesNoStep(string method, LinearSolverKind solver)
    {
        var problem = OdeProblem.Parse($"{Lorenz}; when x > 10: z = z - 1");
        SolveOptions options = Using(method, 1e-6, 1e-9) with { LinearSolver = solver };

        Solution with = problem.Solve(0, 20, options);
        Solution without = problem.Solve(0, 20, options with { EstimatesError = false });

        Assert.Equal(without.Times, with.Times);
        Assert.Equal(without.Final, with.Final);
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("rodas4")]
    [InlineData("bdf3")]
    public void TheFixedStepsOfAModelHaveAnEstimateThatCostsThemNoWork(string method)
    {
        SolveOptions options = Using(method, 1e-6, 1e-6) with { FixedStep = 0.1 };

        Solution solution = OdeProblem.Parse(Spring).Solve(0, 30, options);

        Assert.InRange(solution.EstimatedError.Value / SpringError(solution, 1), 0.5, 1.01);
        Solution plain = OdeProblem.Parse(Spring).Solve(0, 30, options with { EstimatesError = false });
        Assert.Equal(plain.Statistics, solution.Statistics);
    }

    [Fact]
    public void TheFixedStepsOfADelegateHaveAnEstimateOnlyWhereTheMethodMakesOneAnyway()
    {
        var spring = new OdeProblem([1, 0], (_, y, dy) => (dy[0], dy[1]) = (y[1], -y[0]));

        Solution rodas = spring.Solve(0, 30, Using("rodas4", 1e-6, 1e-6) with { FixedStep = 0.1 });

        Assert.InRange(rodas.EstimatedError.Value / SpringError(rodas, 1), 0.1, 100);
        Assert.Null(spring.Solve(0, 30, Using("rk4") with { FixedStep = 0.1 }).EstimatedError);
    }

    [Theory]
    [InlineData(12_000, "auto", LinearSolverKind.Auto)]
    [InlineData(100, "bdf", LinearSolverKind.Ilu)]
    [InlineData(100, "bdf", LinearSolverKind.MatrixFree)]
    public void ChaosIsSeenAtAnySizeAndWithAnySolver(int size, string method, LinearSolverKind solver)
    {
        // Lorenz's model of 1996 doubles its errors in 0.4.
        var problem = OdeProblem.Parse($"param N = {size}; state x[i] = 8 + sin(i^2) for i in 0..N-1; "
            + "x[i]' = (x[mod(i+1, N)] - x[mod(i-2, N)])*x[mod(i-1, N)] - x[i] + 8 for i in 0..N-1");
        SolveOptions options = Using(method, 1e-6, 1e-6) with { LinearSolver = solver, OutputInterval = 100 };

        Assert.Null(problem.Solve(0, 1, options).Warning);
        Assert.Contains("fewer than two right digits", problem.Solve(0, 12, options).Warning);
    }

    [Fact]
    public void EachMemberHasItsOwnEstimateAndWarning()
    {
        double[] speeds = [1, 10, 3000];
        var ensemble = new Ensemble(OdeProblem.Parse(Spring), ["w"], Using("rodas5p", 1e-4, 1e-4)) { To = 10 };

        EnsembleSolution solution = ensemble.Solve(speeds);

        Assert.Equal(1, solution.SolvedAlone);
        for (int member = 0; member < speeds.Length; member++)
        {
            double error = SpringError(10 * speeds[member], solution.State(member).ToArray(), 1);
            Assert.InRange(solution.EstimatedError(member).Value / error, 0.1, 100);
            Assert.Equal(error > 0.01, solution.WarningOf(member) is not null);
        }
    }

    [Theory]
    [InlineData("bdf")]
    [InlineData("rodas5p")]
    public void GlobalControlHoldsEveryRowOfALongOscillation(string method)
    {
        var spring = OdeProblem.Parse(Spring);
        SolveOptions local = Using(method, 1e-5, 1e-5), global = local with { Control = ErrorControl.Global };

        EnsembleSolution members = new Ensemble(spring, ["w"], global) { To = 300 }.Solve([1, 2]);

        Assert.InRange(SpringError(spring.Solve(0, 300, local), 1), 3e-5, 1);
        Assert.InRange(SpringError(spring.Solve(0, 300, global), 1), 0, 1e-5);
        Assert.InRange(SpringError(600, members.State(1).ToArray(), 1), 0, 1e-5);
    }

    [Theory]
    [InlineData($"{Lorenz}; time 0 to 80")]
    [InlineData("state x = 0; let d = x - sin(t); x' = d*(1 - d^2) + cos(t); time 0 to 80")]
    public void GlobalControlFailsWhereDoublesCannotGiveIt(string model)
    {
        Solution solution = OdeProblem.Parse(model).Solve(new() { Control = ErrorControl.Global, OutputTimes = [80] });

        Assert.Equal(SolveStatus.ToleranceTooSmall, solution.Status);
        Assert.Contains("cannot be held within 1E-06", solution.Failure.Message);
        Assert.Empty(solution.Partial.Times);
    }

    [Fact]
    public void UnderGlobalControlAFailureKeepsItsOwnCause()
    {
        var options = new SolveOptions { Control = ErrorControl.Global, OutputTimes = [0.5, 2] };

        Solution solution = OdeProblem.Parse("state x = 1; x' = x^2").Solve(0, 2, options);

        Assert.Equal(SolveStatus.BlowUp, solution.Status);
        Near(2, solution.Partial.Final[0], 1e-6);
    }

    [Fact]
    public void GlobalControlIsRefusedWhereARunCannotBeRepeated()
    {
        var options = new SolveOptions { Control = ErrorControl.Global };

        Assert.Throws<ArgumentException>(() => LorenzDelegate.CreateIntegrator(0, 1, options));
        Assert.Throws<ArgumentException>(() => new CellEnsemble(LorenzDelegate, 4, options: options));
        Assert.Throws<ArgumentException>(() => LorenzDelegate.Solve(0, 1, options with { FixedStep = 0.1 }));
    }

    private static double SpringError(Solution solution, double unit) =>
        solution.Times.Zip(solution.States, (t, y) => SpringError(t, y, unit)).Max();

    private static double SpringError(double t, double[] y, double unit) => Math.Max(
        Math.Abs((y[0] / unit) - Math.Cos(t)) / (1 + Math.Abs(Math.Cos(t))),
        Math.Abs((y[1] / unit) + Math.Sin(t)) / (1 + Math.Abs(Math.Sin(t))));
}
