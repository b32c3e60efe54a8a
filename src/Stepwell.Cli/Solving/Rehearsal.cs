namespace Stepwell.Cli.Solving;

/// <summary>
/// Most of a short run goes into loading types and compiling the SIMD kernels for this processor. Solving a toy on a
/// spare core has that done while the command line and the model are still being read.
/// </summary>
internal static class Rehearsal
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(SolveToy) { IsBackground = true }.Start();
        }
    }

    private static void SolveToy()
    {
        var toy = new ModelBuilder();
        Expr x = toy.State("x", 1), y = toy.State("y", 0);
        toy.Derivative(x, y - (x * x));
        toy.Derivative(y, Expr.Sin(toy.Time) - y);
        toy.Build().Solve(0, 1, new SolveOptions { OutputTimes = [1] });
    }
}
