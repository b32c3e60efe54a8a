using Stepwell.Integration;
using Stepwell.Systems;

namespace Stepwell.Analysis;

/// <summary>What a run does between its rows: how large its columns get, and when its events fire.</summary>
internal sealed class RunOutline
{
    // An output's digits count down to this share of its size, as those of a state of size 1 do by default.
    private const double OutputFloor = 1e-3;

    /// <summary>Steps a run until it ends, or has gone the given length of time.</summary>
    public RunOutline(OdeProblem problem, Integrator run, double until = double.PositiveInfinity)
    {
        double from = run.Time;
        (StateSizes, OutputScales) = (new double[problem.Size], new double[problem.OutputNames.Count]);
        do
        {
            Widen(StateSizes, run.State, 1);
            Widen(OutputScales, run.Outputs, OutputFloor);
            EventTimes.AddRange(Enumerable.Repeat(run.Time, (int)run.Statistics.Events - EventTimes.Count));
        }
        while (Math.Abs(run.Time - from) < until && run.Step());

        (Length, Steps) = (Math.Abs(run.Time - from), run.Statistics.Steps);
        if (OutputScales.Length > 0)
        {
            // An output that is zero on paper, as the drift of a conserved sum is, has only the size of its terms.
            SolveContext context = run.System.Context;
            var terms = new OutputErrors(
                context, context.Bindings.Scalar(problem.Compiled!.Outputs), OutputScales.Length);
            terms.Look(run.Time, context.End);
            Widen(OutputScales, [.. Enumerable.Range(0, OutputScales.Length).Select(terms.Peak)], OutputFloor);
        }
    }

    /// <summary>The largest |y| of each state.</summary>
    public double[] StateSizes { get; }

    /// <summary>For each output, what atol/rtol is for a state.</summary>
    public double[] OutputScales { get; }

    public List<double> EventTimes { get; } = [];

    public double Length { get; }

    public long Steps { get; }

    private static void Widen(double[] sizes, ReadOnlySpan<double> values, double share)
    {
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = double.IsFinite(values[i]) ? Math.Max(sizes[i], share * Math.Abs(values[i])) : sizes[i];
        }
    }
}
