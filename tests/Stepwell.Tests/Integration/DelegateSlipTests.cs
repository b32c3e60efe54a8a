using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

/// <summary>
/// The ordinary slips in a delegate give the right answer or a warning, and correct ones give no warning.
/// </summary>
public class DelegateSlipTests
{
    private const double RobertsonAt40 = 0.7158270687; // Hairer and Wanner II

    public static TheoryData<string> Adaptive =>
        ["auto", "radau", "bdf", "rodas5p", "esdirk4", "tsit5", "vern7", "ark4"];

    public static TheoryData<string, double?> Implicit => new()
    {
        { "auto", null }, { "radau", null }, { "bdf", null }, { "rodas5p", null }, { "esdirk4", null },
        { "ark4", null }, { "backward-euler", 0.01 }, { "bdf2", 0.01 }, { "gauss4", 0.01 }, { "semi-implicit", 0.01 },
    };

    [Theory]
    [MemberData(nameof(Adaptive))]
    public void AnEntryThatIsNotSetIsZero(string method)
    {
        static void Dose(double t, ReadOnlySpan<double> y, Span<double> dy)
        {
            if (t < 1)
            {
                dy[0] = 1;
            }
        }

        static void Decay(double t, ReadOnlySpan<double> y, Span<double> dy) => dy[1] -= y[1];

        OdeProblem[] problems =
        [
            new([0, 1], (RightSide)Dose + Decay), OdeProblem.Split([0, 1], Decay, Dose),
            OdeProblem.Split([0, 1], Dose, Decay),
        ];
        Assert.All(problems, problem =>
        {
            double[] end = (problem with { JumpTimes = [1] }).Solve(0, 3, Using(method)).Final;
            Near(1, end[0], 1e-7);
            Near(Math.Exp(-3), end[1], 1e-6);
        });
    }

    [Fact]
    public void AllThreadsClearTheirPartOfALargeState()
    {
        var problem = new OdeProblem(Enumerable.Repeat(1.0, 20_003).ToArray(), (t, y, dy) =>
        {
            for (int i = 0; i < y.Length; i++)
            {
                dy[i] -= y[i];
            }
        });

        double[] end = problem.Solve(0, 1, Using("tsit5") with { Threads = 2, OutputTimes = [1] }).Final;

        Near(Math.Exp(-1), end.Min(), 1e-7);
        Near(Math.Exp(-1), end.Max(), 1e-7);
    }

    [Fact]
    public void RobertsonIsNotLinear()
    {
        Solution solution = new OdeProblem([1, 0, 0], Robertson) { IsLinear = true }.Solve(0, 40);

        Assert.Contains("IsLinear is set", solution.Warning);
    }

    [Theory]
    [MemberData(nameof(Implicit))]
    public void AFalsePromiseOfLinearityIsTold(string method, double? step)
    {
        RightSide[] sides =
        [
            (t, y, dy) => dy[0] = -y[0] * y[0],
            (t, y, dy) => dy[0] = -(1 + t) * y[0],
            (t, y, dy) => dy[0] = t < 0.9 ? -y[0] : -2 * y[0],
            (t, y, dy) => dy[0] = -Math.Max(y[0], 0.6),
        ];

        Assert.All(sides, side => Assert.Contains(
            "IsLinear is set", Run(new OdeProblem([1], side) { IsLinear = true }, method, step).Warning));
    }

    [Theory]
    [MemberData(nameof(Implicit))]
    public void AWrongEntryOfAJacobianIsNamed(string method, double? step)
    {
        var problem = new OdeProblem([1, 0], (t, y, dy) => (dy[0], dy[1]) = (-y[0], (3 * y[0]) - (y[1] * y[1])))
        {
            Jacobian = (t, y, j) => (j[0, 0], j[1, 0], j[1, 1]) = (-1, -3, -2 * y[1]),
            StateNames = ["a", "b"],
        };
        OdeProblem sparse = problem with { Jacobian = null, Sparsity = SparsityPattern.Banded(2, 0, 1) };

        Assert.Matches(
            @"Jacobian is wrong in the entry \(1, 0\).* b by a is 3, and not -3", Run(problem, method, step).Warning);
        Assert.Contains("Sparsity lacks the entry (1, 0)", Run(sparse, method, step).Warning);
    }

    [Theory]
    [InlineData("ark4", null)]
    [InlineData("ars222", 0.01)]
    [InlineData("semi-implicit", 0.01)]
    public void TheFastPartIsChecked(string method, double? step)
    {
        var fast = new OdeProblem([1], (t, y, dy) => dy[0] = -y[0] * y[0]);
        string Warning(OdeProblem part) => Run(OdeProblem.Split(part, (t, y, dy) => dy[0] = t), method, step).Warning;

        Assert.Null(Warning(fast with { Jacobian = (t, y, j) => j[0, 0] = -2 * y[0] }));
        Assert.Contains("Jacobian of the fast part", Warning(fast with { Jacobian = (t, y, j) => j[0, 0] = -y[0] }));
        Assert.Contains("IsLinear is set, but the fast part", Warning(fast with { IsLinear = true }));
    }

    [Fact]
    public void AWrongProductIsTold()
    {
        string Warning(double factor) => new OdeProblem([1], (t, y, dy) => dy[0] = -y[0] * y[0])
        {
            JacobianProduct = (t, y, v, result) => result[0] -= factor * y[0] * v[0],
        }.Solve(0, 1, new() { LinearSolver = LinearSolverKind.MatrixFree }).Warning;

        Assert.Null(Warning(2));
        Assert.Contains("JacobianProduct is wrong", Warning(1));
    }

    [Fact]
    public void EveryWrongSignInRobertsonsJacobianIsFound()
    {
        Solution Solve(int row, int column) => new OdeProblem([1, 0, 0], Robertson)
        {
            Jacobian = (t, y, j) =>
            {
                (j[0, 0], j[0, 1], j[0, 2], j[2, 1]) = (-0.04, 1e4 * y[2], 1e4 * y[1], 6e7 * y[1]);
                (j[1, 0], j[1, 1], j[1, 2]) = (0.04, -j[0, 1] - j[2, 1], -j[0, 2]);
                j[row, column] *= -1;
            },
        }.Solve(0, 40, new() { MaxSteps = 300 });

        Assert.Null(Solve(2, 2).Warning);
        Near(RobertsonAt40, Solve(2, 2).Final[0], 1e-5);
        (int Row, int Column)[] entries = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (2, 1)];
        Assert.All(entries, at => Assert.Contains($"entry ({at.Row}, {at.Column})", Solve(at.Row, at.Column).Warning));
    }

    /// <summary>Networks with rates over six decades and states in any unit, some of them zero at the start.</summary>
    [Fact]
    public void RandomNetworksWarnIfAndOnlyIfTheyHaveASlip()
    {
        var random = new Random(16);
        for (int trial = 0; trial < 60; trial++)
        {
            int size = random.Next(2, 12), wrong = random.Next(size);
            double unit = Math.Pow(10, random.Next(-12, 13)), power = 1 + (trial % 2);
            double[] rates = [.. Enumerable.Range(0, size).Select(_ => Math.Pow(10, 6 * random.NextDouble()))];
            double[] start = [.. rates.Select((_, i) => i == wrong || random.Next(2) == 0 ? unit : 0)];
            JacobianFunction Jacobian(double slip) => (t, y, j) =>
            {
                for (int i = 0; i < size; i++)
                {
                    double slope = power * rates[i] * Math.Pow(y[i] / unit, power - 1);
                    j[i, i] -= slope * (i == wrong ? slip : 1);
                    j[(i + 1) % size, i] += slope;
                }
            };
            var problem = new OdeProblem(start, (t, y, dy) =>
            {
                for (int i = 0; i < size; i++)
                {
                    double flux = rates[i] * unit * Math.Pow(y[i] / unit, power);
                    dy[i] -= flux;
                    dy[(i + 1) % size] += flux;
                }
            })
            { IsLinear = power == 1 };
            string Warning(OdeProblem stated) => stated.Solve(0, 10, new() { MaxSteps = 300 }).Warning ?? "";
            var ring = new SparsityPattern(size, rates.SelectMany((_, i) => new[] { (i, i), ((i + 1) % size, i) }));

            Assert.Equal("", Warning(problem with { Jacobian = Jacobian(1) }));
            Assert.Equal("", Warning(problem with { Sparsity = ring }));
            Assert.Contains($"entry ({wrong}, {wrong})", Warning(problem with { Jacobian = Jacobian(2) }));
            Assert.Equal(power != 1, Warning(problem with { IsLinear = true }).Contains("IsLinear"));
        }
    }

    [Theory]
    [MemberData(nameof(Implicit))]
    public void CornersRoundingAndSinglePrecisionRaiseNoAlarm(string method, double? step)
    {
        OdeProblem[] problems =
        [
            new([0], (t, y, dy) => dy[0] = -50 * Math.Max(y[0], 0))
            {
                Jacobian = (t, y, j) => j[0, 0] = y[0] > 0 ? -50 : 0,
            },
            new([0], (t, y, dy) => dy[0] = Math.Exp(y[0]) - 1 - (3 * y[0]))
            {
                Jacobian = (t, y, j) => j[0, 0] = Math.Exp(y[0]) - 3,
            },
            new([1], (t, y, dy) => dy[0] = -(float)y[0] * (float)y[0]) { Jacobian = (t, y, j) => j[0, 0] = -2 * y[0] },
            new([1], (t, y, dy) => dy[0] = (3f * MathF.Sin((float)t)) - (7f * (float)y[0])) { IsLinear = true },
            new([0], (t, y, dy) => dy[0] = 300 + Math.Sin(t) - (y[0] + 300)) { IsLinear = true },
            new([1, 0], (t, y, dy) => (dy[0], dy[1]) = (-y[0], y[0] - y[1]))
            {
                IsLinear = true,
                Sparsity = SparsityPattern.Banded(2, 1, 0),
            },
        ];

        foreach (double? atol in (double?[])[null, 1e-20])
        {
            SolveOptions options = new() { Method = Method.Named(method), FixedStep = step, AbsoluteTolerance = atol };
            Assert.All(problems, problem => Assert.DoesNotMatch(
                "IsLinear|Jacobian|Sparsity", problem.Solve(0, 1, options with { MaxSteps = 2000 }).Warning ?? ""));
        }
    }

    [Fact]
    public void AHostMayChangeTheCoefficientsOfALinearProblem()
    {
        double rate = 1;
        Integrator run = new OdeProblem([1], (t, y, dy) => dy[0] = -rate * y[0]) { IsLinear = true }
            .CreateIntegrator(0, 2, Using("radau"));
        run.AdvanceTo(1);
        rate = 2;
        run.SetState(run.State);
        run.AdvanceTo(2);

        Near(Math.Exp(-3), run.State[0], 1e-6);
        Assert.Null(run.Warning);
    }

    [Fact]
    public void TheChecksCostAFewCallsInALongRun()
    {
        long calls = 0;
        Solution solution = new OdeProblem([1], (t, y, dy) => (dy[0], _) = (-y[0], calls++))
        {
            IsLinear = true,
            Jacobian = (t, y, j) => j[0, 0] = -1,
        }.Solve(0, 1, new() { Method = Method.Named("backward-euler"), FixedStep = 1e-4 });

        Assert.InRange(calls - solution.Statistics.RhsEvaluations, 1, 100);
    }

    /// <summary>y = 1 − 1/(1 + 1000 t) nears the end of the table, and long steps overshoot it.</summary>
    [Theory]
    [MemberData(nameof(Adaptive))]
    public void AnExceptionAtATrialPointShortensTheStep(string method)
    {
        int thrown = 0;
        double Gap(double y) => y is >= 0 and <= 1 ? 1 - y
            : throw new ArgumentOutOfRangeException(nameof(y), double.IsNaN(y) ? thrown = int.MinValue : ++thrown, "");
        var problem = new OdeProblem([0], (t, y, dy) => dy[0] = 1000 * Gap(y[0]) * Gap(y[0]));
        OdeProblem[] problems =
        [
            problem, problem with { Jacobian = (t, y, j) => j[0, 0] = -2000 * Gap(y[0]) },
            OdeProblem.Split(problem, (t, y, dy) => Gap(y[0])),
        ];

        Assert.All(problems, stated =>
        {
            thrown = 0;
            Solution solution = stated.Solve(0, 10, Using(method, 1e-6) with { InitialStep = 1 });

            Assert.True(thrown > 0, "The delegate must throw, and never be given a NaN.");
            Near(1 - (1 / 10_001.0), solution.Final[0], 1e-5);
            Assert.InRange(solution.EstimatedError.Value, 0, 1e-3);
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void DifferencesStayInsideTheRangeAtItsEdge(int size)
    {
        var problem = new OdeProblem(Enumerable.Repeat(1.0, size).ToArray(), (t, y, dy) =>
        {
            for (int i = 0; i < size; i++)
            {
                dy[i] = y[i] <= 1 ? 1e8 * (1 - y[i]) : throw new InvalidOperationException();
            }
        })
        { Sparsity = SparsityPattern.Banded(size, 0, 0) };

        Assert.Equal(1, problem.Solve(0, 1, Using("rodas5p") with { MaxSteps = 100 }).Final[0]);
    }

    [Theory]
    [MemberData(nameof(Adaptive))]
    public void AnExceptionThatPersistsIsReportedSoonAndWhereItBegins(string method)
    {
        int count = 0;
        var thrown = new InvalidOperationException("beyond the table");
        double Throw() => ++count > 0 ? throw thrown : 0;
        (OdeProblem Problem, double Time)[] cases =
        [
            (new([1], (t, y, dy) => dy[0] = t < 3 ? -y[0] : Throw()), 3),
            (new([300], (t, y, dy) => dy[0] = y[0] < 302 ? 1 : Throw()), 2),
            (new([1], (t, y, dy) => dy[0] = Throw()), 0),
        ];

        Assert.All(cases, known =>
        {
            count = 0;
            Solution solution = known.Problem.Solve(0, 5, Using(method));

            Assert.Equal(SolveStatus.UserException, solution.Status);
            Assert.Same(thrown, solution.Failure.Exception);
            Assert.Equal(known.Time, solution.Failure.Time, 1e-6);
            Assert.InRange(count, 1, 1000);
        });
    }

    [Fact]
    public void AJacobianThatAlwaysThrowsIsReported()
    {
        Solution solution = new OdeProblem([1, 0, 0], Robertson) { Jacobian = (t, y, j) => j[3, 0] = 1 }.Solve(0, 40);

        Assert.Equal(SolveStatus.UserException, solution.Status);
        Assert.Contains("no entry (3, 0)", solution.Failure.Message);
    }

    [Theory]
    [InlineData(null, typeof(OperationCanceledException))]
    [InlineData(0.1, typeof(InvalidOperationException))]
    public void ACancellationOrAFixedStepIsNotTriedAgain(double? step, Type type)
    {
        int count = 0;
        var problem = new OdeProblem(
            [1], (t, y, dy) => dy[0] = t < 1 || ++count < 0 ? -y[0] : throw (Exception)Activator.CreateInstance(type));

        Assert.IsType(type, problem.Solve(0, 2, new() { FixedStep = step }).Failure.Exception);
        Assert.Equal(1, count);
    }

    private static Solution Run(OdeProblem problem, string method, double? step) =>
        problem.Solve(0, 1, new() { Method = Method.Named(method), FixedStep = step });
}
