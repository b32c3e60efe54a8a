using CsCheck;
using static Stepwell.Tests.Steppers.Classical;
using static Stepwell.Tests.Steppers.Split.SplitProblems;

namespace Stepwell.Tests.Steppers.Split;

public class SplitRunTests
{
    [Theory]
    [InlineData("imex-euler", 1)]
    [InlineData("ars343", 3)]
    [InlineData("ark4", 5)]
    public void ALinearFastPartCostsOneSolveAStageAndOneFactorisation(string name, int implicitStages)
    {
        OdeProblem model = OdeProblem.Parse(
            "state x = 1\nstate y = 0\nx' = fast(-50*y) - x^3\ny' = fast(50*x + sin(t))");
        foreach (OdeProblem problem in new[] { model, Rotation(50, 1) })
        {
            SolveStatistics work = problem.Solve(0, 1, Fixed(name, 0.1)).Statistics;
            Assert.Equal(
                (1, 1, 10 * implicitStages), (work.JacobianEvaluations, work.Factorizations, work.NewtonIterations));
        }

        SolveStatistics adaptive = model.Solve(0, 1, Adaptive("ark4", 1e-5)).Statistics;
        Assert.Equal(1, adaptive.JacobianEvaluations);
        Assert.Equal(5 * (adaptive.Steps + adaptive.RejectedSteps), adaptive.NewtonIterations);
    }

    [Theory]
    [InlineData("ark3")]
    [InlineData("semi-implicit")]
    [InlineData("sdirk2")]
    public void TheUsersSolveTakesThePlaceOfTheFactorisation(string name)
    {
        var solver = new RotationSolver(50);
        var fast = new OdeProblem([1, 0], Turn(50)) { IsLinear = true, Preconditioner = () => solver };
        double[] own = End(OdeProblem.Split(fast, Turn(1)), 1, Fixed(name, 0.02));
        Assert.InRange(Distance(own, End(Rotation(50, 1), 1, Fixed(name, 0.02))), 0, 1e-8);
        Assert.True(solver.Solves >= 50);
    }

    [Fact]
    public void TheUsersSubstepCrossesAThirdAHalfAndTheWholeStep()
    {
        List<double> times = [];
        void Record(double t, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
        {
            times.Add(t);
            (next[0], next[1]) = (y[0] + (h * forcing[0]), y[1] + (h * forcing[1]));
        }

        double[] end = End(Rotation(0, 0.1, () => Record), 6, Fixed("split-explicit", 6) with { Substeps = 6 });
        Assert.Equal([0, 1, 0, 1, 2, 0, 1, 2, 3, 4, 5], times);
        Assert.InRange(Distance(end, [1 - (0.6 * 0.6 / 2), 0.6 - (0.6 * 0.6 * 0.6 / 6)]), 0, 1e-14);
    }

    [Fact]
    public void TheSpectralRadiusSetsTheSubsteps() => Gen.Double[1, 3].Sample(
        exponent =>
        {
            double frequency = Math.Pow(10, exponent), longest = 0;
            void ForwardBackward(
                double t, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
            {
                next[0] = y[0] + (h * (forcing[0] - (frequency * y[1])));
                next[1] = y[1] + (h * (forcing[1] + (frequency * next[0])));
                longest = Math.Max(longest, h);
            }

            End(Rotation(frequency, 0, () => ForwardBackward), 1, Fixed("split-explicit", 1));
            Assert.InRange(longest * frequency, 0.8, 1.01);
        },
        seed: "0000000000a1",
        iter: 20,
        threads: 1);

    [Fact]
    public void TooFewSubstepsAreNamed()
    {
        Integrator run = Rotation(100, 0).CreateIntegrator(0, 1, Fixed("split-explicit", 0.5) with { Substeps = 12 });
        run.Step();
        Assert.Contains("about 2", run.Warning);
    }

    [Theory]
    [MemberData(nameof(All), MemberType = typeof(SplitProblems))]
    public void ResumesWithTheSameBitsAndAllocatesNothing(string name)
    {
        foreach (OdeProblem problem in new[] { SplitProblems.Smooth(), Rotation(5, 1), Kaps(0.01) })
        {
            foreach (double? step in name == "semi-implicit" ? [0.01] : new double?[] { 0.01, null })
            {
                SolveOptions options = Adaptive(name, 1e-5) with { FixedStep = step, MaxStep = 0.02 };
                Integrator first = problem.CreateIntegrator(0, 1, options);
                Integrator second = problem.CreateIntegrator(0, 1, options);
                first.AdvanceTo(0.3);
                var saved = new MemoryStream();
                first.Save(saved);
                first.AdvanceTo(1);
                saved.Position = 0;
                second.Restore(saved);
                second.AdvanceTo(1);
                Assert.Equal(first.State, second.State);

                long before = GC.GetAllocatedBytesForCurrentThread();
                second.Reset();
                second.AdvanceTo(0.3);
                second.AdvanceTo(1);
                Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
                Assert.Equal(first.State, second.State);
            }
        }
    }

    [Theory]
    [MemberData(nameof(OneStep), MemberType = typeof(SplitProblems))]
    public void JumpsAndAMassMatrixWorkInBothParts(string name)
    {
        OdeProblem problem = OdeProblem.Parse(
            "state y = 0\n2*y' = fast(if(t < 1, 0, -4*y)) + if(y < 0.5 and t < 1, 2, 0.2)");
        double expected = 0.05 + (0.5 * Math.Exp(-2));
        Assert.Equal(expected, End(problem, 2, Adaptive(name, 1e-8))[0], 1e-4);
    }

    [Theory]
    [MemberData(nameof(All), MemberType = typeof(SplitProblems))]
    public void AProblemWithNoFastPartIsSolvedWithAWarning(string name)
    {
        Integrator run = Decay(1).CreateIntegrator(0, 1, Fixed(name, 0.001));
        run.AdvanceTo(1);
        Assert.Equal(Math.Exp(-1), run.State[0], 1e-3);
        Assert.Contains("no fast part", run.Warning);
    }

    [Fact]
    public void OtherMethodsSolveTheSum()
    {
        Assert.InRange(WorstError(SplitProblems.Smooth().Solve(0, 2), Exact), 0, 1e-5);
        Assert.Equal((true, true, false), (SplitProblems.Smooth().IsSplit, Kaps(1).IsSplit, SmoothModel.IsSplit));
    }

    [Fact]
    public void WhatCannotBeSplitIsRefused()
    {
        static string Refusal(Action action) => Assert.Throws<ArgumentException>(action).Message;

        OdeProblem constrained = OdeProblem.Parse("state x = 1\nstate y = 1\nx' = fast(-y)\n0 = x - y");
        Assert.Contains("algebraic", Refusal(() => constrained.Solve(0, 1, Adaptive("ark3", 1e-6))));
        Assert.Contains("fixed step", Refusal(() => Kaps(1).Solve(0, 1, Adaptive("semi-implicit", 1e-6))));
        Assert.Contains("fast(...)", Refusal(() => OdeProblem.Split(Kaps(1), Turn(1))));
    }

    [Fact]
    public void OperatorSplittingAllocatesNothingAndRemembersOnlyItsState()
    {
        var run = new OperatorSplitting(
            SplittingScheme.Strang, 0, 0.1, (new OdeProblem([1, 0], Turn(1)), Fixed("rk4", 0.02)),
            (new OdeProblem([0, 0], Turn(3)), null));
        run.AdvanceTo(1);
        double[] saved = run.State.ToArray();
        run.AdvanceTo(2);
        double[] end = run.State.ToArray();
        long before = GC.GetAllocatedBytesForCurrentThread();
        run.Reset(1, saved);
        run.AdvanceTo(2);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(end, run.State);
        Assert.InRange(Distance(end, Turned(8)), 0, 1e-5);
    }

    private sealed class RotationSolver(double frequency) : Preconditioner
    {
        private double angle;

        public int Solves { get; private set; }

        public override bool IsExact => true;

        public override void Prepare(double t, ReadOnlySpan<double> y, double gamma) => angle = gamma * frequency;

        public override void Solve(Span<double> b)
        {
            double determinant = 1 + (angle * angle);
            (b[0], b[1]) = ((b[0] - (angle * b[1])) / determinant, (b[1] + (angle * b[0])) / determinant);
            Solves++;
        }
    }
}
