using Stepwell.Climate;

namespace Stepwell.Bench;

/// <summary>A finished run, and the processor time of its steps.</summary>
internal sealed record Trial(string Method, double Step, int? Substeps, double[] Theta, double Seconds)
{
    private const int Stretches = 10;

    public static Trial AtLimit(Atmosphere model, Method method) =>
        Run(model, method, 0.995 * new FlowRun(model, new SolveOptions { Method = method }).StepLimit, substeps: null);

    /// <summary>All steps cost alike, so the quickest stretch of the run gives a time free of compiling and of noise.</summary>
    public static Trial Run(Atmosphere model, Method method, double step, int? substeps)
    {
        var run = new FlowRun(model, new SolveOptions { Method = method, FixedStep = step, Substeps = substeps });
        int stepsInStretch = (int)(model.Duration / step / Stretches);
        double quickest = double.PositiveInfinity;
        for (int stretch = 0; stretch < Stretches; stretch++)
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            for (int n = 0; n < stepsInStretch; n++)
            {
                run.Step();
            }

            quickest = Math.Min(quickest, (Environment.CpuUsage.TotalTime - start).TotalSeconds / stepsInStretch);
        }

        return run.Finish().Failure is { } failure
            ? throw new InvalidOperationException(failure)
            : new(method.Name, step, substeps, model.Theta(run.Integrator.State), quickest * run.Integrator.Statistics.Steps);
    }

    /// <summary>The root mean square departure from another field, as a share of that field's.</summary>
    public double Error(double[] other) =>
        Math.Sqrt(Theta.Zip(other, (a, b) => (a - b) * (a - b)).Sum() / other.Sum(b => b * b));
}
