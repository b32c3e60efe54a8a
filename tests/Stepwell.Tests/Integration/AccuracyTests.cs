using static CsCheck.Check;
using static Stepwell.Tests.Integration.Check;
using Gen = CsCheck.Gen;

namespace Stepwell.Tests.Integration;

public class AccuracyTests
{
    private static readonly string[] Names = ["auto", "radau", "bdf"];

    public static TheoryData<string> Methods => ProductionMethods;

    // End values from the Test Set for IVP Solvers (Mazzia and Magherini, University of Bari, release 2.4).
    public static MatrixTheoryData<string, string> Published =>
        new(["robertson", "hires", "oregonator", "vanderpol", "pollution", "transistor"], ["auto", "radau", "bdf"]);

    public static MatrixTheoryData<string, string> RaceProblems => new(
        ["akzo", "boehm", "brusselator1d", "brusselator2d", "lucarelli", "medakzo", "saprc99"], ["auto", "bdf"]);

    [Theory]
    [MemberData(nameof(Published))]
    public void EndsOnThePublishedValues(string name, string method)
    {
        double[] expected = name switch
        {
            "robertson" => [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050],
            "hires" => [0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2],
            "oregonator" => [0.1000814870318523e1, 0.1228178521549917e4, 0.1320554942846706e3],
            "vanderpol" => [0.1706167732170483e1, -0.8928097010247975],
            "pollution" => [0.5646255480022769e-1, 0.1342484130422339, 0.4139734331099427e-8, 0.5523140207484359e-2],
            _ => [-0.5562145012262709e-2, 0.3006522471903042e1, 0.2849958788608128e1, 0.2926422536206241e1],
        };

        double[] final = Bundled(name).Solve(Using(method, 1e-10, name == "transistor" ? 1e-10 : 1e-20)).Final;

        Assert.All(expected.Index(), pair => Near(pair.Item, final[pair.Index], 2e-6));
    }

    [Theory]
    [MemberData(nameof(RaceProblems))]
    public void MeetsTheReferencesOfIndependentSolvers(string name, string method) =>
        Assert.InRange(Race(name, method, 1e-8).Error, 0, 2e-6);

    [Theory]
    [MemberData(nameof(Methods))]
    public void ADelegateWithNoJacobianResolvesStatesOfVeryDifferentSize(string method)
    {
        double[] final = new OdeProblem([1, 0, 0], Robertson).Solve(0, 1e11, Using(method, 1e-9, 1e-20)).Final;

        Near(0.2083340149701255e-7, final[0], 1e-6);
        Near(0.8333360770334713e-13, final[1], 1e-6);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheSolutionBetweenStepsFollowsAStiffForcing(string method)
    {
        var problem = new OdeProblem(
            [1], (t, y, dy) => dy[0] = (-1e8 * (y[0] - Math.Cos(5 * t))) - (5 * Math.Sin(5 * t)));

        Solution solution = problem.Solve(0, 20, Using(method));

        for (double t = 0.013; t < 20; t += 0.173)
        {
            Assert.Equal(Math.Cos(5 * t), solution.At(t)[0], 2e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void RunsBackward(string method)
    {
        OdeProblem problem = OdeProblem.Parse("state x = 1\nx' = 1e4*(x - cos(t)) - sin(t)\ntime 0 to -3");
        Solution solution = problem.Solve(Using(method));

        Assert.Equal(-3, solution.Times[^1]);
        Assert.Equal(Math.Cos(1.234), solution.At(-1.234)[0], 1e-7);
        Assert.InRange(solution.Statistics.Steps, 1, 500);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ASparseMassMatrixCouplesTheSlopes(string method)
    {
        // The modes y0 + y1 and y0 − y1 have the masses 3 and 1.
        var problem = new OdeProblem([1, 0], (t, y, dy) => (dy[0], dy[1]) = (-y[0], -y[1]))
        {
            Mass = new MassMatrix(2, [(0, 0, 2), (0, 1, 1), (1, 0, 1), (1, 1, 2)]),
        };

        Near((Math.Exp(-2.0 / 3) + Math.Exp(-2)) / 2, problem.Solve(0, 2, Using(method)).Final[0], 1e-6);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ConsistentValuesKeepMassTimesState(string method)
    {
        // x − y is the charge and stays 1; the sum of the equations demands x + y = 0.
        Solution solution = Solve("state x = 3, y = 2\nx' - y' = -x\ny' - x' = -y\ntime 0 to 2", method, 0, 2);

        Assert.Equal([0.5, -0.5], solution.States[0], (a, b) => Math.Abs(a - b) < 1e-12);
        Near(0.5 * Math.Exp(-1), solution.Final[0], 1e-4);
    }

    [Theory]
    [InlineData("0 = z^2 - x", 0, 2)]
    [InlineData("0 = exp(40*z) - x", -1, 0.034657359027997)]
    [InlineData("0 = exp(40*z) - x", 3, 0.034657359027997)]
    [InlineData("0 = atan(z - x)", 100, 4)]
    [InlineData("0 = log(z) - x", 0, 54.598150033144)]
    public void AGuessFarOffIsMadeConsistent(string equation, double guess, double expected)
    {
        string model = FormattableString.Invariant($"state x = 4, z = {guess}\nx' = -x\n{equation}\ntime 0 to 0");
        Solution solution = Solve(model, "auto");

        Near(expected, solution.Final[1], 1e-8);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void APivotThatFadesIsReplaced(string method)
    {
        // In the order written, the pivot of a is exp(−5t). The solution is a = sin t, b = cos t.
        const string Model = """
            state x = 0, a = 0, b = 1
            x' = a + b
            0 = exp(-5*t)*(a - sin(t)) + (b - cos(t))
            0 = (a - sin(t)) + exp(-5*t)*(b - cos(t))/2 + (x - 1 + cos(t) - sin(t))
            time 0 to 20
            """;

        Solution solution = OdeProblem.Parse(Model).Solve(Using(method));

        Assert.Equal(Math.Sin(20), solution.Final[1], 1e-6);
        Assert.InRange(solution.Statistics.Steps, 1, 1500);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AGrowingModeBelowAtolIgnitesOnTime(string method)
    {
        // Logistic growth from a seed that is given, and from one that a slow leak supplies.
        const string Seeded = "state u = 1e-14, v = 1e-14\nu' = 1e3*u*(1-u)\nv' = 1e3*v*(1-v)\ntime 0 to 100";
        const string Leaking = "state s = 1, u = 0\ns' = -s/1e3\nu' = 1e-16*s + 1e3*u*(1-u)\ntime 0 to 100";
        Solution given = Solve(Seeded, method, 0.030, 0.035);
        Solution leaked = Solve(Leaking, method, 1);

        Assert.InRange(given.States[0][0], 0.07, 0.13);
        Assert.InRange(given.States[1][1], 0.92, 0.96);
        Assert.Equal(1, leaked.Final[1], 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void APopulationComesBackOnTimeFromFarBelowAtol(string method)
    {
        // logit u = 50 (t − 1)² − 50, so u falls to 2e-22 and is back where it began at t = 2.
        Solution solution = Solve("state u = 0.5\nu' = 100*(t - 1)*u*(1 - u)\ntime 0 to 3", method, 2);

        Assert.Equal(0.5, solution.Final[0], 0.03);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnUnstableStateThatIsExactlyZeroCostsNothing(string method)
    {
        Solution solution = Solve("state s = 1, u = 0\ns' = -s\nu' = 1e6*u*(1-u)\ntime 0 to 10", method);

        Assert.Equal(0, solution.Final[1]);
        Assert.InRange(solution.Statistics.Steps, 1, 300);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AConcentrationBelowAtolDoesNotRunAway(string method)
    {
        foreach (double rtol in (double[])[1e-2, 1e-3, 1e-4])
        {
            double[] final = Bundled("robertson").Solve(0, 1e14, Using(method, rtol, rtol / 100)).Final;

            Assert.Equal(1, final[2], 10 * rtol);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ATransientFinerThanTheClockIsResolved(string method)
    {
        const string Chain = "state a = 1, b = 0\na' = -1e10*a\nb' = 1e10*a - b/100\ntime 1.7e9 to 1.7e9 + 300";
        Solution solution = Solve(Chain, method);

        Solution slower = Solve("state a = 1\na' = -1e6*a\ntime 1.7e9 to 1.7e9 + 1", method);

        Near(Math.Exp(-3), solution.Final[1], 1e-4);
        Assert.All(
            slower.Times.Zip(slower.States),
            row => Assert.Equal(Math.Exp(-1e6 * (row.First - 1.7e9)), row.Second[0], 1e-5));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void PerStateTolerancesReachATinyState(string method)
    {
        var problem = new OdeProblem([1, 1], (t, y, dy) => (dy[0], dy[1]) = (-0.01 * y[0], -5 * y[1]));

        double[] final = problem.Solve(0, 10, Using(method) with { AbsoluteTolerances = [1e-6, 0] }).Final;

        Near(Math.Exp(-50), final[1], 1e-4);
    }

    [Fact]
    public void AGivenSparsityNeedsOnlyAFewEvaluationsPerJacobian()
    {
        const int Size = 300;
        double angle = Math.PI / (Size + 1), rate = 4e4 * Math.Pow(Math.Sin(angle / 2), 2);
        var heat = new OdeProblem([.. Enumerable.Range(1, Size).Select(i => Math.Sin(i * angle))], (t, y, dy) =>
        {
            for (int i = 0; i < Size; i++)
            {
                dy[i] = 1e4 * ((i > 0 ? y[i - 1] : 0) - (2 * y[i]) + (i < Size - 1 ? y[i + 1] : 0));
            }
        });

        Solution solution = (heat with { Sparsity = SparsityPattern.Banded(Size, 1, 1) }).Solve(0, 1, Using("bdf"));

        SolveStatistics work = solution.Statistics;
        Near(Math.Exp(-rate) * heat.InitialState[99], solution.Final[99], 1e-6);
        Assert.InRange(work.RhsEvaluations - work.NewtonIterations, 0, 4 + (4 * work.JacobianEvaluations));
    }

    [Fact]
    public void RandomDecayChainsFollowBatemansFormula()
    {
        Gen.Select(Gen.Double[-1, 1], Gen.Double[1.5, 8], Gen.Bool, Gen.Int[0, 2]).Sample(
            (slow, fast, fastFirst, choice) =>
            {
                (double a, double b) = (Math.Pow(10, fastFirst ? fast : slow), Math.Pow(10, fastFirst ? slow : fast));
                var problem = new OdeProblem(
                    [1, 0], (t, y, dy) => (dy[0], dy[1]) = (-a * y[0], (a * y[0]) - (b * y[1])));

                double daughter = problem.Solve(0, 1, Using(Names[choice], 1e-8, 1e-20)).At(0.7)[1];

                Near(a / (b - a) * (Math.Exp(-0.7 * a) - Math.Exp(-0.7 * b)), daughter, 3e-6);
            },
            seed: "0N0XIzNsQ0O2", iter: 40, threads: 1);
    }
}
