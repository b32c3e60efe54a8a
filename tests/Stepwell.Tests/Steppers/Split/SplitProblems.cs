namespace Stepwell.Tests.Steppers.Split;

/// <summary>The split methods, and split problems with closed-form solutions.</summary>
internal static class SplitProblems
{
    public static TheoryData<string> Pairs => Names(method => method is ImexMethod);

    public static TheoryData<string> Subcycling => Names(method => method is SplitExplicitMethod or MultirateMethod);

    public static TheoryData<string> OneStep =>
        Names(method => method is ImexMethod or SplitExplicitMethod or MultirateMethod);

    public static TheoryData<string> All => [.. OneStep, "semi-implicit"];

    /// <summary><see cref="Classical.Exact"/> solves it. Both parts are nonlinear and depend on time.</summary>
    public static OdeProblem Smooth(double from = 0) => OdeProblem.Split(Classical.Exact(from), Fast, (t, y, dy) =>
    {
        Span<double> fast = stackalloc double[2];
        Fast(t, y, fast);
        Classical.Slope(t, y, dy);
        (dy[0], dy[1]) = (dy[0] - fast[0], dy[1] - fast[1]);
    });

    /// <summary>Kaps's problem: for any ε, x = exp(−2t) and y = exp(−t).</summary>
    public static OdeProblem Kaps(double epsilon) => OdeProblem.Parse($"""
        state x = 1
        state y = 1
        x' = fast((y^2 - x)/{epsilon}) - 2*x
        y' = x - y - y^2
        """);

    /// <summary>A point that turns at the sum of a fast and a slow frequency.</summary>
    public static OdeProblem Rotation(double fast, double slow, Func<Substep> substep = null) =>
        OdeProblem.Split(new OdeProblem([1, 0], Turn(fast)) { IsLinear = true }, Turn(slow), substep);

    public static RightSide Turn(double frequency) =>
        (_, y, dy) => (dy[0], dy[1]) = (-frequency * y[1], frequency * y[0]);

    public static double[] Turned(double angle) => [Math.Cos(angle), Math.Sin(angle)];

    public static double[] End(OdeProblem problem, double to, SolveOptions options)
    {
        Integrator run = problem.CreateIntegrator(0, to, options);
        run.AdvanceTo(to);
        return run.State.ToArray();
    }

    private static TheoryData<string> Names(Func<Method, bool> filter) =>
        [.. Method.Catalogue.Where(filter).Select(m => m.Name)];

    private static void Fast(double t, ReadOnlySpan<double> y, Span<double> dy) =>
        (dy[0], dy[1]) = (-y[0] * y[1], Math.Sin(y[0] + t) - y[1]);
}
