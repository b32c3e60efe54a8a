using Stepwell.Climate;

namespace Stepwell.Bench;

/// <summary>What fully implicit steps cost as the grid is refined, and beside the other schemes.</summary>
internal static class ImplicitSteps
{
    /// <summary>
    /// Both spacings and the step are halved twice. The last grid of the wave has 601 columns, a prime.
    /// </summary>
    public static void PrintScaling()
    {
        Console.WriteLine($"{"crank-nicolson",-17}{"cells",11}{"step (s)",10}{"iterations",12}{"most",6}"
            + $"{"ns a cell and step",20}");
        foreach (double scale in new[] { 2, 1, 0.5, 300.0 / 601 })
        {
            Print(Atmosphere.GravityWave(1000 * scale, 250 * scale, threads: 1), 30 * scale, duration: 600);
        }

        foreach (double scale in new[] { 2, 1, 0.5 })
        {
            Print(Atmosphere.DensityCurrent(200 * scale, 200 * scale, threads: 1), 5 * scale, duration: 300);
        }
    }

    /// <summary>
    /// Prints a table for the gravity wave at 1 km by 100 m, and returns the θ method's gain over rk4.
    /// </summary>
    public static double Gain()
    {
        var model = Atmosphere.GravityWave(dx: 1000, dz: 100, threads: 1);
        string[] methods = ["crank-nicolson", "backward-euler", "sdirk2", "bdf2", "radau5"];
        Trial[] runs =
        [
            Trial.AtLimit(model, Method.Named("rk4")),
            .. methods.Select(name => new Trial(model, Method.Named(name), step: 30)),
            new(model, Method.SplitExplicit, step: 12, substeps: 6),
            new(model, Method.SplitExplicit, step: 30, substeps: 12),
        ];

        // In turns, so that all meet the same noise.
        for (int round = 0; round < 6; round++)
        {
            Array.ForEach(runs, run => run.Time(steps: 2));
        }

        Console.WriteLine($"\n{"method",-17}{"step (s)",10}{"iterations",12}{"seconds",9}{"speed",7}");
        foreach (Trial run in runs)
        {
            Console.WriteLine(
                $"{run.Method,-17}{run.Step,10:G3}{run.Iterations,12:F1}{run.Seconds,9:F2}{Speed(run),7:F2}");
        }

        return Speed(runs[1]);

        double Speed(Trial run) => runs[0].Seconds / run.Seconds;
    }

    /// <summary>
    /// Steps differ in their iterations, so each is timed. The median leaves out the start and the noise.
    /// </summary>
    private static void Print(Atmosphere model, double step, double duration)
    {
        var options = new SolveOptions { Method = Method.Named("crank-nicolson"), FixedStep = step };
        var run = new FlowRun(model, options, duration);
        List<(long Iterations, double Seconds)> steps = [];
        while (run.Integrator.Time < duration)
        {
            long before = run.Integrator.Statistics.LinearIterations;
            TimeSpan start = Environment.CpuUsage.TotalTime;
            if (!run.Step())
            {
                throw new InvalidOperationException(run.Failure);
            }

            TimeSpan time = Environment.CpuUsage.TotalTime - start;
            steps.Add((run.Integrator.Statistics.LinearIterations - before, time.TotalSeconds));
        }

        double median = steps.Select(taken => taken.Seconds).Order().ElementAt(steps.Count / 2);
        Console.WriteLine($"{model.Title,-17}{$"{model.X.Cells} by {model.Y.Cells}",11}{step,10:G3}"
            + $"{steps.Average(taken => taken.Iterations),12:F1}{steps.Max(taken => taken.Iterations),6}"
            + $"{1e9 * median / (model.X.Cells * model.Y.Cells),20:F0}");
    }
}
