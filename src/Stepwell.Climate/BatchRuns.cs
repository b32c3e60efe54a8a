namespace Stepwell.Climate;

/// <summary>No climate run is shown in real time, so none compiles code ahead that it may never need.</summary>
internal static class BatchRuns
{
    public static Integrator CreateBatchRun(this OdeProblem problem, double from, double to, SolveOptions options) =>
        problem.CreateIntegrator(from, to, options with { Compilation = options.Compilation ?? Compilation.Eager });
}
