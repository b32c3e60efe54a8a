using CsCheck;

namespace Stepwell.Climate.Tests.Flow;

public class FlowModelTests
{
    public static TheoryData<string> Cases => ["wave", "jet", "gravity-wave", "density-current"];

    public static MatrixTheoryData<string, string> CasesAndSchemes => new(
        Cases.Select(row => row.Data), ["rk4", "ark3", "semi-implicit", "split-explicit", "mri-gark-erk33a", "sdirk2"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void EverySplitAddsUpToTheWhole(string name) => Gen.Int[8, 40].Sample(
        columns =>
        {
            FlowModel model = Runs.Small(name, columns);
            double[] state = Disturbed(model), whole = model.Whole(state).Evaluate(0, state);
            AssertClose(whole, model.SplitForImplicit(state).Evaluate(0, state), 1e-12);
            AssertClose(whole, model.SplitForSubsteps(state, Method.SplitExplicit).Evaluate(0, state), 1e-12);
        },
        seed: "0000000000c3",
        iter: 10,
        threads: 1);

    // The vectors of a row, its overlapping tail and its halo must all do the same.
    [Theory]
    [MemberData(nameof(Cases))]
    public void TheTendencyIsTheSameInEveryColumn(string name)
    {
        FlowModel model = Runs.Small(name);
        double[] Shifted(double[] y) => model.Grid.State((variable, i, j) => y[model.Grid.Index(variable, i + 7, j)]);

        double[] state = Disturbed(model);
        OdeProblem problem = model.Whole(state);
        Assert.Equal(Shifted(problem.Evaluate(0, state)), problem.Evaluate(0, Shifted(state)));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheModelsOwnSolveAgreesWithALu(string name)
    {
        FlowModel model = Runs.Small(name, columns: 17);
        double[] Step(LinearSolverKind kind)
        {
            var options = new SolveOptions
            {
                Method = Method.Named("imex-euler"),
                FixedStep = 5 * model.UsualStep,
                LinearSolver = kind,
            };
            Integrator run = model.SplitForImplicit(Disturbed(model)).CreateIntegrator(0, options: options);
            run.Step();
            return run.State.ToArray();
        }

        AssertClose(Step(LinearSolverKind.Dense), Step(LinearSolverKind.Auto), 1e-8);
    }

    [Theory]
    [MemberData(nameof(CasesAndSchemes))]
    public void AllSchemesAgreeOnAnyNumberOfThreadsAndAllocateNothing(string name, string method)
    {
        FlowModel model = Runs.Small(name);
        double step = 0.02 / model.Frequencies.ImplicitWaves, to = 80 * step;
        double[] start = model.InitialState();
        double[] Change(Integrator end) => [.. end.State.ToArray().Zip(start, (a, b) => a - b)];

        double[] Solve(FlowModel other, SolveOptions options)
        {
            Integrator integrator = other.Problem(options.Method).CreateIntegrator(0, to, options);
            integrator.AdvanceTo(to);
            return Change(integrator);
        }

        FlowRun run = model.Start(method, step, to: to).Succeed();
        double[] change = Change(run.Integrator);
        AssertClose(Solve(model, new SolveOptions { Method = Method.Named("dopri5"), FixedStep = step }), change, 5e-3);
        Assert.Equal(change, Solve(Runs.Small(name, threads: 3), run.Options));

        run.Integrator.Reset();
        long before = GC.GetAllocatedBytesForCurrentThread();
        run.Finish();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("leapfrog")]
    [InlineData("ab3")]
    public void TheLimitIsWhereTheRunStopsBeingStable(string method)
    {
        var model = ShallowWater.Wave(dx: 1e7 / 30, depth: 1e5);
        double limit = model.Start(method, to: 3e5).StepLimit;
        model.Start(method, 0.98 * limit, to: 3e5).Succeed();
        Assert.Equal(SolveStatus.BlowUp, model.Start(method, 1.05 * limit, to: 3e5).Finish().Status);
    }

    private static double[] Disturbed(FlowModel model)
    {
        var random = new Random(1);
        double[] state = model.InitialState();
        int wall = model is Atmosphere ? Slice.Variables.RhoW : Water.Basin.V;
        return model.Grid.State((variable, i, j) =>
            state[model.Grid.Index(variable, i, j)] + (variable == wall && j == 0 ? 0 : 0.01 * random.NextDouble()));
    }

    private static void AssertClose(double[] expected, double[] actual, double share) =>
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max(), 0, share * expected.Max(Math.Abs));
}
