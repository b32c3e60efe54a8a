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
    // Between two stages an input may go further than at them, by this share of the largest change from one stage to
    // the next. That holds for a parabola, and for a sine over a period. Stages lie closer at the ends of a step.
    private const double Overhang = 0.25, OverhangAtEnd = 0.05;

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
        for (int k = first; k < end; k++)
        {
            // The start of the step is in the lane after the stages.
            ReadOnlySpan<double> samples = values.Span.Slice(LaneLayout.Width * k, LaneLayout.Width);
            (double start, double last) = (samples[count], samples[count - 1]);
            if (!terms.InputMoves[k])
            {
                enclosure.Input(k) = start;
                continue;
            }

            (double low, double high, double change) = LaneLayout.Extent(values, k, count);
            enclosure.Input(k) = new Interval(
                low - (change * (low == start || low == last ? OverhangAtEnd : Overhang)),
                high + (change * (high == start || high == last ? OverhangAtEnd : Overhang)));
        }
    }
}
