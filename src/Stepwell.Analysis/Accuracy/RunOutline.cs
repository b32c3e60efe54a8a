using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>What a run does between its rows: how large its columns get, and when its events fire.</summary>
internal sealed class RunOutline
{
    // An output's digits count down to this share of its size, as those of a state of size 1 do by default.
    private const double OutputFloor = 1e-3;

    // The share by which the states are moved to see how much the outputs follow.
    private const double Nudge = 1e-6;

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
        if (problem.Compiled?.Model is { Outputs.Length: > 0 } model)
        {
            Widen(OutputScales, Sensitivities(model, run.Time, run.State.ToArray()), OutputFloor);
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

    /// <summary>
    /// The size of the terms of each output. One that is zero on paper, as the drift of a conserved sum is, has no
    /// other.
    /// </summary>
    private double[] Sensitivities(SymbolicModel model, double t, double[] y)
    {
        double[] nudged = [.. y.Select((value, i) => value + (Nudge * IrregularVector.Positive(i) * StateSizes[i]))];
        double[] before = GraphValues.Of(model.Graph, t, y, model.ParameterValues);
        double[] after = GraphValues.Of(model.Graph, t, nudged, model.ParameterValues);
        return Array.ConvertAll(model.Outputs, node => (after[node] - before[node]) / Nudge);
    }
}
