using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>Finds the ranges of some sharp terms' inputs from all the stages of a step in one evaluation.</summary>
internal sealed class StageRanges
{
    /// <summary>
    /// With three stages, a parabola goes further between them than at them by this much of its range.
    /// </summary>
    public const double Overhang = 0.25;

    private readonly SharpTerms terms;
    private readonly LaneEvaluator argumentInputs, inputs;
    private readonly AlignedArray values;

    public StageRanges(SolveContext context, CompiledTerms compiled)
    {
        terms = compiled.Terms;
        argumentInputs = context.Bindings.Lanes(compiled.ArgumentInputs);
        inputs = compiled.Inputs == compiled.ArgumentInputs ? argumentInputs : context.Bindings.Lanes(compiled.Inputs);
        values = new AlignedArray(LaneLayout.Width * terms.Inputs.Length);
    }

    /// <summary>About how many times narrower the widest gap between the stages is than that between three.</summary>
    public static double Density(StageLanes stages) => Math.Max(1, (stages.Count + 1) / 4.0);

    public void SetArgumentInputs(in StageLanes stages, TermEnclosure enclosure) =>
        Set(argumentInputs, stages, enclosure, 0, terms.ArgumentInputs);

    public void SetOtherInputs(in StageLanes stages, TermEnclosure enclosure)
    {
        if (inputs != argumentInputs)
        {
            Set(inputs, stages, enclosure, terms.ArgumentInputs, terms.Inputs.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Set(LaneEvaluator evaluator, in StageLanes stages, TermEnclosure enclosure, int first, int end)
    {
        int count = stages.Count;
        evaluator.Run(stages.Times, stages.States, values, count + 1);
        double density = Density(stages), overhang = Overhang / (density * density);
        for (int k = first; k < end; k++)
        {
            ReadOnlySpan<double> samples = values.Span.Slice(LaneLayout.Width * k, count + 1);
            double start = samples[count], last = samples[count - 1], low = start, high = start;
            foreach (double sample in samples[..count])
            {
                (low, high) = (double.MinNative(low, sample), double.MaxNative(high, sample));
            }

            // Stages lie close at both ends of a step. Where an end has the extreme, there is next to nothing beyond.
            double margin = overhang * (high - low);
            enclosure.Input(k) = new Interval(
                low == start || low == last ? low - (overhang * margin) : low - margin,
                high == start || high == last ? high + (overhang * margin) : high + margin);
        }
    }
}
