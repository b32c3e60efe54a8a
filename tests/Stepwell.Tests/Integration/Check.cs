using System.Text.Json;

namespace Stepwell.Tests.Integration;

/// <summary>What the tests of whole runs share.</summary>
internal static class Check
{
    public static TheoryData<string> ProductionMethods => ["auto", "radau", "bdf"];

    public static SolveOptions Using(string method, double rtol = 1e-8, double atol = 1e-11) =>
        new() { Method = Method.Named(method), RelativeTolerance = rtol, AbsoluteTolerance = atol };

    public static Solution Solve(string model, string method, params double[] at) =>
        OdeProblem.Parse(model).Solve(new() { Method = Method.Named(method), OutputTimes = at.Length > 0 ? at : null });

    public static void Near(double expected, double actual, double relative) =>
        Assert.Equal(expected, actual, relative * Math.Abs(expected));

    public static OdeProblem Bundled(string name) =>
        OdeProblem.Load(Repository.File($"models/{name}.ivp"), new ModelOptions { VariableParameters = [] });

    /// <summary>Solves one of the race's problems, and gives the largest error against its reference.</summary>
    public static (Solution Solution, double Error) Race(string name, string method, double rtol) =>
        Racer(name, method, rtol)(ErrorControl.Local);

    /// <summary>Loads the problem once, for solves under either control.</summary>
    public static Func<ErrorControl, (Solution Solution, double Error)> Racer(string name, string method, double rtol)
    {
        JsonElement reference =
            JsonDocument.Parse(File.ReadAllText(Repository.Shared($"problems/{name}.json"))).RootElement;
        double scale = reference.GetProperty("scale").GetDouble();
        double[] times = reference.GetProperty("times").Deserialize<double[]>();
        double[][] values = reference.GetProperty("values").Deserialize<double[][]>();
        var problem = OdeProblem.Load(Repository.Shared($"problems/{name}.ivp"), new() { VariableParameters = [] });

        return control =>
        {
            Solution solution =
                problem.Solve(Using(method, rtol, rtol * scale) with { OutputTimes = times, Control = control });

            Assert.Equal(times, solution.Times);
            IEnumerable<double> errors = values.SelectMany(row => row).Zip(
                solution.States.SelectMany(row => row), (exact, y) => Math.Abs(y - exact) / (scale + Math.Abs(exact)));
            return (solution, errors.Max());
        };
    }

    public static void Robertson(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        dy[0] = (-0.04 * y[0]) + (1e4 * y[1] * y[2]);
        dy[2] = 3e7 * y[1] * y[1];
        dy[1] = -dy[0] - dy[2];
    }
}
