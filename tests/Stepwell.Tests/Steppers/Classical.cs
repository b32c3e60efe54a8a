namespace Stepwell.Tests.Steppers;

/// <summary>The methods that need no split, and problems with closed-form solutions to run them on.</summary>
internal static class Classical
{
    public static IEnumerable<Method> Methods => Method.Catalogue.Where(
        method => method is RungeKuttaMethod or RosenbrockMethod or MultistepMethod { IsZeroStable: true });

    public static TheoryData<string> Names(Func<Method, bool> filter = null) =>
        [.. Methods.Where(filter ?? (_ => true)).Select(method => method.Name)];

    public static bool IsExplicit(Method method) =>
        method is RungeKuttaMethod { IsExplicit: true } or MultistepMethod { IsExplicit: true };

    /// <summary>Nonlinear, coupled and forced, so that <see cref="Exact"/> solves it.</summary>
    public static OdeProblem Smooth(double from = 0) => new(Exact(from), Slope)
    {
        Jacobian = (t, y, jacobian) =>
        {
            (jacobian[0, 0], jacobian[0, 1]) = (-y[1], -y[0]);
            (jacobian[1, 0], jacobian[1, 1]) = (2 * y[0], -0.5 - (0.2 * t));
        },
    };

    public static double[] Exact(double t) => [1 + (0.5 * Math.Sin(2 * t)), Math.Cos(3 * t)];

    public static void Slope(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        (double u, double v) = (1 + (0.5 * Math.Sin(2 * t)), Math.Cos(3 * t));
        dy[0] = Math.Cos(2 * t) + (u * v) - (y[0] * y[1]);
        dy[1] = (-3 * Math.Sin(3 * t)) + (y[0] * y[0]) - (u * u) - ((0.5 + (0.2 * t)) * (y[1] - v));
    }

    /// <summary>The same solution from equations whose derivatives are exact, as Rosenbrock methods need.</summary>
    public static OdeProblem SmoothModel { get; } = OdeProblem.Parse("""
        state x = 1
        state y = 1
        let u = 1 + 0.5*sin(2*t)
        let v = cos(3*t)
        x' = cos(2*t) + u*v - x*y
        y' = -3*sin(3*t) + x^2 - u^2 - (0.5 + 0.2*t)*(y - v)
        """);

    /// <summary>Prothero and Robinson's problem, which cos t solves.</summary>
    public static OdeProblem ProtheroRobinson(double start = 1) => OdeProblem.Parse($"""
        state y = {start}
        y' = -1e6*(y - cos(t)) - sin(t)
        """);

    public static OdeProblem Decay(double rate) => new([1], (_, y, dy) => dy[0] = -rate * y[0]);

    public static SolveOptions Fixed(string method, double step) =>
        new() { Method = Method.Named(method), FixedStep = step };

    public static SolveOptions Adaptive(string method, double tolerance) =>
        new() { Method = Method.Named(method), RelativeTolerance = tolerance, AbsoluteTolerance = tolerance };

    public static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double squares = 0;
        for (int i = 0; i < a.Length; i++)
        {
            squares += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return Math.Sqrt(squares);
    }

    public static double WorstError(Solution solution, Func<double, double[]> exact) =>
        solution.Times.Zip(solution.States, (t, y) => Distance(y, exact(t))).Max();

    /// <summary>From the last two errors above the floor, as the number of steps doubles.</summary>
    public static double ObservedOrder(Func<int, double> errorWithSteps, int steps = 2, double floor = 1e-12)
    {
        (double coarse, double fine) = (errorWithSteps(steps), errorWithSteps(steps *= 2));
        while (steps < 512 && errorWithSteps(steps *= 2) is var finer && finer > floor)
        {
            (coarse, fine) = (fine, finer);
        }

        return Math.Log2(coarse / fine);
    }
}
