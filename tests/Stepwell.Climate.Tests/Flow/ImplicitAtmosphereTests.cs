using CsCheck;
using Stepwell.Climate.Slice;

namespace Stepwell.Climate.Tests.Flow;

public class ImplicitAtmosphereTests
{
    private const int MostIterations = 25;

    // These digits do not depend on the preconditioner.
    [Theory]
    [InlineData(1000, 250, 12, 48, 0.0095705)]
    [InlineData(1000, 250, 30, 90, 0.0090180)]
    [InlineData(2000, 500, 30, 90, 0.0088388)]
    public void TheReferenceValuesAndTheMassHold(double dx, double dz, double step, double to, double thetaMax)
    {
        var model = Atmosphere.GravityWave(dx, dz, threads: 1);
        FlowRun run = model.Start("crank-nicolson", step, to: to);
        Assert.InRange(Iterations(run).Max(), 1, MostIterations);
        Assert.Equal(thetaMax, model.Theta(run.Integrator.State).Max(), 1e-5 * thetaMax);
    }

    [Fact]
    public void InStillAirTheRightSideComesBackToRounding() =>
        Gen.Select(Gen.Int[8, 90], Gen.Int[4, 30], Gen.Double[0.1, 100], Gen.Int[1, 3]).Sample(
            (columns, levels, gamma, threads) =>
            {
                var setup = AtmosphereCase.GravityWave with { Wind = 0, Theta = (_, _, _) => 0 };
                var model = new Atmosphere(setup, setup.Width / columns, setup.Height / levels, threads);
                var sound = new FastTendency(model.Grid, new Background(model.Y, setup.BuoyancyFrequency), false);
                double[] Product(double[] x)
                {
                    double[] product = new double[x.Length];
                    sound.Evaluate(0, x, product);
                    return product;
                }

                Assert.InRange(LargestResidual(model, gamma, Product), 0, 1e-10);
            },
            seed: "0000000000c3",
            iter: 40,
            threads: 1);

    // Here J x is a difference of the full equations, of first order at the corner of upwinding, which limits the
    // digits.
    [Theory]
    [InlineData(20, 30)]
    [InlineData(-35, 41)]
    public void InAUniformWindTheRightSideComesBackToo(double wind, int columns)
    {
        const double Reach = 1e-8;
        var setup = AtmosphereCase.GravityWave with { Wind = wind, Theta = (_, _, _) => 0 };
        var model = new Atmosphere(setup, setup.Width / columns, 1000, threads: 1);
        double[] y = model.InitialState();
        OdeProblem problem = model.Whole(y);
        double[] Slope(double[] x, double reach) => problem.Evaluate(0, [.. y.Zip(x, (a, b) => a + (reach * b))]);
        double[] Product(double[] x) => [.. Slope(x, Reach).Zip(Slope(x, -Reach), (a, b) => (a - b) / (2 * Reach))];

        Assert.InRange(LargestResidual(model, gamma: 200, Product), 0, 1e-4);
    }

    [Theory]
    [InlineData("gravity-wave", 4000, 1000, 120, 240)]
    [InlineData("density-current", 1024, 800, 16, 96)]
    public void IterationsStayLevelAsTheGridIsRefined(string name, double dx, double dz, double step, double to)
    {
        double Mean(double scale) =>
            Iterations(Case(name, dx * scale, dz * scale).Start("crank-nicolson", step * scale, to: to)).Average();

        double coarse = Mean(1);
        Assert.InRange(Mean(0.5), 1, coarse + 2);
        Assert.InRange(Mean(0.25), 1, coarse + 2);
    }

    // The wind of 20 m/s crosses one cell in a step.
    [Theory]
    [InlineData("backward-euler", 1)]
    [InlineData("crank-nicolson", 1)]
    [InlineData("implicit-midpoint", 1)]
    [InlineData("sdirk2", 2)]
    [InlineData("trbdf2", 2)]
    [InlineData("sdirk3", 3)]
    [InlineData("esdirk4", 5)]
    public void TheWaveNeedsFewIterationsOnAnyGrid(string method, int stages) =>
        Gen.Select(Gen.OneOf(Gen.Int[8, 120], Gen.Const(41), Gen.Const(127)), Gen.Int[4, 40]).Sample(
            (columns, levels) =>
            {
                var model = Atmosphere.GravityWave(3e5 / columns, 1e4 / levels, threads: 1);
                double step = model.X.Spacing / 20;
                Assert.InRange(Iterations(model.Start(method, step, to: 3 * step)).Max(), 1, stages * MostIterations);
            },
            seed: "0000000000c3",
            iter: 8,
            threads: 1);

    // The current's wind reaches about a cell in a step. On the thin levels, γ ν / Δz² is 3.
    [Theory]
    [InlineData("backward-euler", 1, 127, 400, 10, 500)]
    [InlineData("crank-nicolson", 1, 128, 400, 10, 500)]
    [InlineData("crank-nicolson", 1, 64, 400, 3, 400)]
    [InlineData("sdirk2", 2, 67, 400, 20, 500)]
    [InlineData("backward-euler", 1, 16, 5, 1, 4)]
    public void TheCurrentNeedsFewIterationsInEveryStep(
        string method, int stages, int columns, double dz, double step, double to)
    {
        FlowRun run = Case("density-current", 51.2e3 / columns, dz).Start(method, step, to: to);
        Assert.InRange(Iterations(run).Max(), 1, stages * MostIterations);
    }

    // bdf2 takes its first step by a Radau method. radau5 makes its complex solve of many real ones.
    [Theory]
    [InlineData("bdf2", 6)]
    [InlineData("radau5", 150)]
    public void OtherImplicitMethodsKeepTheirIterations(string method, int ceiling) => Assert.InRange(
        Iterations(Case("gravity-wave", 4000, 500).Start(method, 120, to: 480)).Skip(1).Max(), 1, ceiling);

    // Steps so long that the preconditioner solves for transport too.
    [Fact]
    public void LongStepsAreTheSameOnThreadsAndAfterACheckpointAndAllocateNothing()
    {
        static FlowRun Start(int threads) =>
            Atmosphere.DensityCurrent(51.2e3 / 43, 600, threads).Start("crank-nicolson", 30, to: 300);

        FlowRun run = Start(1), resumed = Start(1);
        using var saved = new MemoryStream();
        run.Integrator.AdvanceTo(210);
        run.Integrator.Save(saved);
        saved.Position = 0;
        resumed.Integrator.Restore(saved);
        double[] end = run.Succeed().Integrator.State.ToArray();
        Assert.Equal(end, resumed.Succeed().Integrator.State.ToArray());
        Assert.Equal(end, Start(3).Succeed().Integrator.State.ToArray());

        run.Integrator.Reset();
        long before = GC.GetAllocatedBytesForCurrentThread();
        run.Finish();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static Atmosphere Case(string name, double dx, double dz) =>
        name == "gravity-wave" ? Atmosphere.GravityWave(dx, dz, 1) : Atmosphere.DensityCurrent(dx, dz, 1);

    /// <summary>The Krylov iterations of each step of a run, which must succeed and keep its mass.</summary>
    private static List<long> Iterations(FlowRun run)
    {
        List<long> steps = [];
        while (run.Step())
        {
            steps.Add(run.Integrator.Statistics.LinearIterations - steps.Sum());
        }

        run.Succeed();
        return steps;
    }

    /// <summary>Of (I − γ J) x = b, for a random b of size 1 and the preconditioner's x.</summary>
    private static double LargestResidual(Atmosphere model, double gamma, Func<double[], double[]> product)
    {
        var random = new Random(1);
        double[] y = model.InitialState();
        double[] b = model.Grid.State(
            (variable, _, k) => variable == Variables.RhoW && k == 0 ? 0 : random.NextDouble());
        double[] x = [.. b];
        Preconditioner solver = model.Whole(y).Preconditioner();
        solver.Prepare(0, y, 3 * gamma);
        solver.Prepare(0, y, gamma);
        solver.Solve(x);
        return product(x).Select((slope, n) => Math.Abs(x[n] - (gamma * slope) - b[n])).Max();
    }
}
