using CsCheck;
using Stepwell.Climate.Grids;
using Stepwell.Climate.Water;

namespace Stepwell.Climate.Tests.Flow;

public class ShallowWaterTests
{
    // Waves of 313 m/s on a 25 km grid, in steps of 600 s.
    private const double Step = 600, Duration = 3600;

    private static readonly ShallowWater Deep = ShallowWater.Wave(dx: 25e3, depth: 1e4, threads: 1);

    private static readonly double Turn = Step * Math.Sqrt(
        1e-8 + (9.80665e4 * Math.Pow(4 * Math.PI / 1e7, 2) * (1 + (4.0 / 3))));

    [Fact]
    public void TheExactWaveHasItsPublishedValues()
    {
        (double eta, double u, double v) = new InertiaGravityWave(1000).At(0, 0, 36_000);
        Assert.Equal([0.1212965594, 0.0479751763, -0.0235929345], [eta, u, v], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void TheWaveConvergesWithOrderTwo()
    {
        static double Error(double dx)
        {
            var model = ShallowWater.Wave(dx, threads: 1);
            return model.Error(model.Duration, model.Start("rk4", 0.003 * dx).Succeed().Integrator.State).Value;
        }

        Assert.Equal(2, Math.Log2(Error(200e3) / Error(100e3)), 0.1);
    }

    [Fact]
    public void ExplicitBlowsUpAndNamesItsLimit()
    {
        FlowRun run = Deep.Start("rk4", Step).Finish();
        Assert.Equal(SolveStatus.BlowUp, run.Status);
        Assert.Equal(79.9, run.StepLimit, 0.4);
        Assert.Matches(@"CFL limit of (79\.\d|80) s that gravity waves of 313 m/s", run.Failure);
    }

    [Fact]
    public void BackwardEulerIsStableButDamps()
    {
        (double amplitude, _) = Deep.Start("backward-euler", Step, to: 3 * Step).Succeed().Departure().Value;
        Assert.Equal(Math.Pow(1 + (Turn * Turn), -1.5) - 1, amplitude, 1e-3);
    }

    [Fact]
    public void SemiImplicitIsStableButSlows()
    {
        (double amplitude, double phase) = Deep.Start("semi-implicit", Step, to: Duration).Succeed().Departure().Value;
        Assert.Equal(0, amplitude, 0.01);
        Assert.Equal(6 * (Math.Atan(Turn) - Turn), phase, 0.02);
    }

    [Fact]
    public void SplitExplicitKeepsAmplitudeAndPhaseWithNoSolve()
    {
        FlowRun run = Deep.Start("split-explicit", Step, substeps: 30, to: Duration).Succeed();
        Assert.InRange(Deep.Error(Duration, run.Integrator.State).Value, 0, 2e-3);
        Assert.Equal(0, run.Integrator.Statistics.Factorizations);
    }

    [Fact]
    public void TheJetRollsUpAndTheGridConservesItsEnergy()
    {
        var jet = ShallowWater.Jet(dx: 150e3);
        FlowRun run = jet.Start("rk4", 100).Succeed();
        Assert.True(jet.Fields(run.Integrator.State).Single(field => field.Name == "v").Values.Max() > 20);
        Assert.InRange(run.EnergyDrift, -1e-7, 1e-7);
    }

    [Fact]
    public void MultigridNeedsFewCyclesOnAnyGrid() => Gen.Select(Gen.Int[8, 150], Gen.Double[-1, 3], Gen.Bool).Sample(
        (columns, exponent, hasWalls) =>
        {
            var grid = new Grid(new("x", 0, columns, 1), new("y", 0, 0.7 * columns, 1), ["x"], threads: 1);
            var solver = new Multigrid(grid, hasWalls);
            var random = new Random(columns);
            for (int cell = 0; cell < grid.Size; cell++)
            {
                solver.RightSide[cell / columns].Cell(cell % columns) = random.NextDouble();
            }

            solver.Prepare(Math.Pow(10, 2 * exponent));
            Assert.InRange(solver.Solve(1e-8, 40), 1, 14);
        },
        seed: "0000000000b2",
        iter: 60,
        threads: 1);
}
