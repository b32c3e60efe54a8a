namespace Stepwell.Climate.Tests.Flow;

internal static class Runs
{
    public static FlowRun Start(
        this FlowModel model, string method, double? step = null, int? substeps = null, double? to = null) =>
        new(model, new SolveOptions { Method = Method.Named(method), FixedStep = step, Substeps = substeps }, to);

    public static FlowRun Succeed(this FlowRun run)
    {
        Assert.True(run.Finish().Status == SolveStatus.Success, run.Failure);
        Assert.DoesNotContain("unstable", run.Integrator.Warning ?? "");
        Assert.Null(run.Warning);
        Assert.InRange(run.MassDrift, -1e-14, 1e-14);
        return run;
    }

    /// <summary>Each kind of model on a small grid whose rows are no whole number of vectors.</summary>
    public static FlowModel Small(string name, int columns = 19, int threads = 1) => name switch
    {
        "wave" => ShallowWater.Wave(1e7 / columns, threads: threads),
        "jet" => ShallowWater.Jet(7.5e6 / columns, threads: threads),
        "gravity-wave" => Atmosphere.GravityWave(3e5 / columns, 1000, threads),
        _ => Atmosphere.DensityCurrent(51.2e3 / columns, 500, threads),
    };
}
