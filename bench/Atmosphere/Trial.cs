using Stepwell.Climate;

namespace Stepwell.Bench;

/// <summary>A run that is timed on its first steps, and finished when its result is asked for.</summary>
internal sealed class Trial(Atmosphere model, Method method, double step, int? substeps = null)
{
    private readonly FlowRun run = new(
        model, new SolveOptions { Method = method, FixedStep = step, Substeps = substeps });
    private double secondsPerStep = double.PositiveInfinity;

    public string Method => method.Name;

    public double Step => step;

    /// <summary>
    /// The processor time of the whole run. All steps cost alike, so the quickest sample stands for them.
    /// </summary>
    public double Seconds => secondsPerStep * Math.Ceiling(run.Duration / step);

    /// <summary>The Krylov iterations of a step in the last sample.</summary>
    public double Iterations { get; private set; }

    public double[] Theta => run.Finish().Failure is { } failure
        ? throw new InvalidOperationException(failure)
        : model.Theta(run.Integrator.State);

    public static Trial AtLimit(Atmosphere model, Method method) =>
        new(model, method, 0.995 * new FlowRun(model, new SolveOptions { Method = method }).StepLimit);

    public void Time(int steps)
    {
        long before = run.Integrator.Statistics.LinearIterations;
        TimeSpan start = Environment.CpuUsage.TotalTime;
        for (int n = 0; n < steps; n++)
        {
            run.Step();
        }

        secondsPerStep = Math.Min(secondsPerStep, (Environment.CpuUsage.TotalTime - start).TotalSeconds / steps);
        Iterations = (double)(run.Integrator.Statistics.LinearIterations - before) / steps;
    }

    /// <summary>The root mean square departure from another field, as a share of that field's.</summary>
    public double Error(double[] other) =>
        Math.Sqrt(Theta.Zip(other, (a, b) => (a - b) * (a - b)).Sum() / other.Sum(b => b * b));
}
