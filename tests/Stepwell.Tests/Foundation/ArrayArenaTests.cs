using CsCheck;
using Stepwell.Foundation;
using Stepwell.Tests.Steppers;

namespace Stepwell.Tests.Foundation;

public sealed class ArrayArenaTests
{
    public static TheoryData<string> Methods =>
        ["auto", "radau", "bdf", "rodas5p", "esdirk4", "gauss4", "tsit5", "ark3", "bdf2", "mri-gark-erk33a"];

    public static TheoryData<LinearSolverKind> Solvers =>
        [LinearSolverKind.Auto, LinearSolverKind.Dense, LinearSolverKind.Band, LinearSolverKind.Sparse];

    [Fact]
    public void ArraysAreZeroAndApartHoweverTheArenaWasUsedBefore() => Gen.Int[0, 1500].Array[1, 12].Sample(
        lengths =>
        {
            using ArrayArena arena = ArrayArena.Rent();
            foreach (int length in lengths)
            {
                AlignedArray array = arena.Take(length);
                Assert.Equal(length, array.Length);
                Assert.False(array.Padded.ContainsAnyExcept(0));
                array.Padded.Fill(1);
            }
        },
        seed: "0000000000a1",
        threads: 1);

    [Theory]
    [MemberData(nameof(Methods))]
    public void SolvingInALoopPinsNoMoreMemory(string method)
    {
        AssertPinsNothing(Classical.Smooth(), Options(method));
        AssertPinsNothing(Classical.SmoothModel, Options(method));
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void NoDirectSolverPinsMoreMemory(LinearSolverKind kind)
    {
        OdeProblem problem = OdeProblem.Parse("state x = 1\nstate y = 0\n2*x' + y' = -x\nx' + 2*y' = x - 1e3*y");
        AssertPinsNothing(problem, Options("radau") with { LinearSolver = kind });
        AssertPinsNothing(problem, Options("bdf") with { LinearSolver = kind });
    }

    [Fact]
    public void NorDoAlgebraicEquationsAndEvents() => AssertPinsNothing(
        OdeProblem.Parse("state x = 1\nstate z = 0\nx' = -z\n0 = z - 2*x\nwhen x < 0.5: x = 1"), new SolveOptions());

    [Fact]
    public void NorDoesAMethodThatAutoMakesDuringTheRun()
    {
        var options = new SolveOptions { OutputTimes = [50] };
        Assert.Equal("vern7", Classical.Smooth().Solve(0, 50, options).Statistics.Method);
        AssertPinsNothing(Classical.Smooth(), options, to: 50);
    }

    [Fact]
    public void ASolutionOutlivesLaterSolves()
    {
        Solution solution = Classical.SmoothModel.Solve(0, 1);
        double[] before = solution.At(0.37);

        Classical.Decay(3).Solve(0, 1);

        Assert.Equal(before, solution.At(0.37));
        Assert.InRange(Classical.Distance(Classical.Exact(0.37), before), 0, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void NoCodeOfTheUserRunsInAnOpenArena(string method)
    {
        HashSet<ArrayArena> seen = [];
        T Seen<T>(T value)
        {
            seen.Add(ArrayArena.Current);
            return value;
        }

        var fast = new OdeProblem([1], (_, y, dy) => dy[0] = Seen(-y[0]))
        {
            Jacobian = (_, _, jacobian) => jacobian[0, 0] = Seen(-1),
            Events = [new OdeEvent((_, y) => Seen(y[0] - 0.5))],
        };
        Substep euler = (_, h, y, forcing, next) => next[0] = Seen(y[0] + (h * (forcing[0] - y[0])));
        foreach (OdeProblem part in new[] { fast, fast with { Preconditioner = () => Seen(new Identity()) } })
        {
            OdeProblem problem = OdeProblem.Split(part, (_, y, dy) => dy[0] = Seen(-y[0]), () => Seen(euler));
            Assert.Equal(SolveStatus.Success, problem.Solve(0, 1, Options(method)).Status);
        }

        Assert.Null(Assert.Single(seen));
    }

    [Fact]
    public void SolvesAndIntegratorsInsideADelegateKeepTheirOwnMemory()
    {
        Integrator kept = null;
        var outer = new OdeProblem([1], (_, y, dy) =>
        {
            kept ??= Classical.Decay(2).CreateIntegrator(0);
            dy[0] = y[0] * Math.Log(Classical.Decay(3).Solve(0, 1).Final[0]);
        });

        Assert.Equal(Math.Exp(-3), outer.Solve(0, 1).Final[0], 1e-5);
        Classical.SmoothModel.Solve(0, 1);
        kept.AdvanceTo(1);

        Assert.Equal(Math.Exp(-2), kept.State[0], 1e-5);
    }

    [Fact]
    public void ASetUpThatThrowsClosesItsArenaAndGivesItBack()
    {
        OdeProblem algebraic = Classical.Decay(1) with { Mass = MassMatrix.Diagonal(0) };
        void Fail() => Assert.Throws<ArgumentException>(() => algebraic.Solve(0, 1, Options("tsit5")));

        AssertPinsNothing(Fail);
        Assert.Null(ArrayArena.Current);
    }

    [Fact]
    public void SolvesOnSeveralThreadsGiveTheSameBits()
    {
        double[] expected = Classical.SmoothModel.Solve(0, 1).Final;
        Parallel.For(0, 200, _ => Assert.Equal(expected, Classical.SmoothModel.Solve(0, 1).Final));
    }

    private static SolveOptions Options(string method) => method is "gauss4" or "bdf2" or "mri-gark-erk33a"
        ? Classical.Fixed(method, 0.1)
        : Classical.Adaptive(method, 1e-4);

    private static void AssertPinsNothing(OdeProblem problem, SolveOptions options, double to = 1)
    {
        // Compiling takes memory once, at a moment that depends on what else has run.
        options = options with { Compilation = Compilation.Never };
        AssertPinsNothing(() => Assert.Null(problem.Solve(0, to, options).Failure));
    }

    // Short arrays are cut from a slab, and 65 solves would use one up even with one such array each.
    private static void AssertPinsNothing(Action solve)
    {
        solve();
        long before = AlignedArray.PinnedObjects;
        for (int k = 0; k < 65; k++)
        {
            solve();
        }

        Assert.Equal(before, AlignedArray.PinnedObjects);
    }

    private sealed class Identity : Preconditioner
    {
        public override void Prepare(double t, ReadOnlySpan<double> y, double gamma)
        {
        }

        public override void Solve(Span<double> b)
        {
        }
    }
}
