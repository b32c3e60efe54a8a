using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

public class NewtonTests
{
    private const int Cells = 40;

    private static readonly OdeProblem Robertson = OdeProblem.Load(Repository.File("models/robertson.ivp"));

    public static MatrixTheoryData<string, NewtonKind> Kinds => new(
        ["backward-euler", "esdirk4", "radau5", "lobatto3c4", "bdf2", "bdf", "radau", "auto"],
        Enum.GetValues<NewtonKind>());

    public static MatrixTheoryData<string, LinearSolverKind> Solvers => new(
        ["crank-nicolson", "sdirk4", "gauss4", "radau5", "rodas4p", "bdf3"], Enum.GetValues<LinearSolverKind>());

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("gauss4")]
    public void FullNewtonConvergesQuadratically(string name)
    {
        double[] errors = IterationErrors(name, NewtonKind.Full);
        Assert.InRange(Math.Log(errors[^1] / errors[^2]) / Math.Log(errors[^2] / errors[^3]), 1.8, 2.3);
    }

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("gauss4")]
    public void SimplifiedNewtonConvergesLinearly(string name)
    {
        double[] errors = IterationErrors(name, NewtonKind.Simplified);
        Assert.InRange(Math.Log(errors[^1] / errors[^3]) / Math.Log(errors[^3] / errors[^5]), 0.9, 1.1);
    }

    [Theory]
    [InlineData("backward-euler", LinearSolverKind.MatrixFree)]
    [InlineData("gauss4", LinearSolverKind.Auto)]
    public void InexactNewtonConvergesSuperlinearly(string name, LinearSolverKind solver)
    {
        double[] errors = IterationErrors(name, NewtonKind.Inexact, solver);
        double[] rates = [.. errors.Zip(errors.Skip(1), (before, after) => after / before)];
        Assert.True(rates[^1] < rates[^2] / 3 && rates[^1] < rates[0] / 20, string.Join(" ", rates));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryKindSolvesRobertsonsProblem(string name, NewtonKind kind)
    {
        // Hairer and Wanner's value at t = 40.
        const double Expected = 0.7158270687;
        bool isFirstOrder = name == "backward-euler";
        Solution adaptive = Robertson.Solve(0, 40, new SolveOptions { Method = Method.Named(name), Newton = kind });
        Assert.Equal(Expected, adaptive.Final[0], isFirstOrder ? 1e-3 : 3e-5);
        Solution even = Robertson.Solve(0, 40, Fixed(name, 0.5) with { Newton = kind });
        Assert.Equal(Expected, even.Final[0], isFirstOrder ? 3e-3 : 3e-4);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void EveryLinearSolverGivesTheSameSolution(string name, LinearSolverKind solver)
    {
        double[] direct = ReactionDiffusion().Solve(0, 0.2, Fixed(name, 0.02)).Final;
        double[] exact = ReactionDiffusion().Solve(0, 0.2, Adaptive("vern7", 1e-10)).Final;
        foreach (NewtonKind kind in (NewtonKind[])[NewtonKind.Auto, NewtonKind.Full, NewtonKind.Inexact])
        {
            Solution even = ReactionDiffusion()
                .Solve(0, 0.2, Fixed(name, 0.02) with { LinearSolver = solver, Newton = kind });
            Assert.InRange(Distance(even.Final, direct), 0, 1e-9);
            Solution adaptive = ReactionDiffusion()
                .Solve(0, 0.2, Adaptive(name, 1e-5) with { LinearSolver = solver, Newton = kind });
            Assert.InRange(Distance(adaptive.Final, exact) / Math.Sqrt(Cells), 0, 2e-4);
        }
    }

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("sdirk2")]
    [InlineData("radau3")]
    public void DampingFindsTheRootThatUndampedNewtonOvershoots(string name)
    {
        // Newton's method on atan diverges from beyond 1.39.
        var problem = new OdeProblem([10], (_, y, dy) => dy[0] = -1e6 * Math.Atan(y[0]));
        Assert.InRange(problem.Solve(0, 1, Fixed(name, 1)).Final[0], -1e-4, 1e-4);
    }

    [Theory]
    [InlineData("backward-euler", 1e3)]
    [InlineData("backward-euler", 1e9)]
    [InlineData("radau5", 1e3)]
    [InlineData("lobatto3c4", 1e5)]
    public void HugeStepsFindThePhysicalRoot(string name, double step) => Assert.All(
        Robertson.Solve(0, 20 * step, Fixed(name, step)).States.Skip(3),
        y => Assert.True(y.Min() >= 0 && Math.Abs(y.Sum() - 1) < 1e-9, string.Join(" ", y)));

    [Fact]
    public void AFixedStepGetsPastAFold()
    {
        // The relaxation oscillation has the amplitude 2 and jumps at |x| = 1, where the near root disappears.
        var problem = new OdeProblem(
            [2, 0], (_, y, dy) => (dy[0], dy[1]) = (1e4 * (y[0] - (Math.Pow(y[0], 3) / 3) - y[1]), y[0]));
        Solution solution = problem.Solve(0, 4, Fixed("backward-euler", 0.01));
        Assert.Equal(-2, solution.States.Min(y => y[0]), 0.05);
    }

    [Fact]
    public void AStateThatStartsAtZeroDoesNotHideTheOthers()
    {
        // y1 = 1 − y1² has the golden section as its root.
        var problem = new OdeProblem([1, 0], (_, y, dy) => (dy[0], dy[1]) = (-y[0] * y[0], 1));
        Solution solution = problem.Solve(0, 1, Fixed("backward-euler", 1) with { AbsoluteTolerance = 0 });
        Assert.Equal((Math.Sqrt(5) - 1) / 2, solution.Final[0], 1e-15);
    }

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("esdirk4")]
    [InlineData("radau5")]
    public void RoundingInTheRightSideDoesNotStopAStateAtZero(string name)
    {
        var problem = new OdeProblem([1], (_, y, dy) => dy[0] = 1 - Math.Exp(y[0]));
        Assert.Equal(0, problem.Solve(0, 100, Fixed(name, 0.5)).Final[0], 1e-15);
    }

    [Fact]
    public void AStepWithoutARootFails()
    {
        // y1 = 1 + y1² has no real solution.
        Solution solution =
            new OdeProblem([1], (_, y, dy) => dy[0] = y[0] * y[0]).Solve(0, 1, Fixed("backward-euler", 1));
        Assert.Equal(SolveStatus.NewtonFailed, solution.Status);
    }

    /// <summary>y' = y_xx / 20 − 5 y³ from a rough start, with exact derivatives.</summary>
    private static OdeProblem ReactionDiffusion(Action<double, double[]> watch = null)
    {
        const double D = Cells * Cells / 20.0;
        static double Diffusion(ReadOnlySpan<double> y, int i) =>
            D * ((i > 0 ? y[i - 1] : 0) - (2 * y[i]) + (i < Cells - 1 ? y[i + 1] : 0));
        (int Row, int Column)[] band = [.. from i in Enumerable.Range(0, Cells)
                                           from j in new[] { i - 1, i, i + 1 }
                                           where j is >= 0 and < Cells
                                           select (i, j)];
        return new OdeProblem([.. Enumerable.Range(0, Cells).Select(i => i < 25 ? 1.0 : 0.5)], (t, y, dy) =>
        {
            watch?.Invoke(t, y.ToArray());
            for (int i = 0; i < Cells; i++)
            {
                dy[i] = Diffusion(y, i) - (5 * y[i] * y[i] * y[i]);
            }
        })
        {
            Sparsity = new SparsityPattern(Cells, band),
            Jacobian = (_, y, jacobian) =>
            {
                foreach ((int i, int j) in band)
                {
                    jacobian[i, j] = i == j ? (-2 * D) - (15 * y[i] * y[i]) : D;
                }
            },
            JacobianProduct = (_, y, v, result) =>
            {
                for (int i = 0; i < Cells; i++)
                {
                    result[i] = Diffusion(v, i) - (15 * y[i] * y[i] * v[i]);
                }
            },
        };
    }

    /// <summary>
    /// The distances of one stage's iterates from their limit, as f sees them, until rounding sets in.
    /// </summary>
    private static double[] IterationErrors(
        string name, NewtonKind kind, LinearSolverKind solver = LinearSolverKind.Auto)
    {
        List<(double Time, double[] State)> calls = [];
        SolveOptions options = Fixed(name, 0.3) with { Newton = kind, LinearSolver = solver };
        Integrator run = ReactionDiffusion((t, y) => calls.Add((t, y))).CreateIntegrator(0, options: options);
        run.Step();

        // The calls that check the Jacobian come after the step, and are not counted.
        calls = calls[..(int)run.Statistics.RhsEvaluations];
        (double time, double[] limit) = calls[^1];
        return [.. calls.Where(call => call.Time == time)
            .Select(call => Distance(call.State, limit)).TakeWhile(error => error > 1e-10)];
    }
}
