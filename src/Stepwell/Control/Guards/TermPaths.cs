using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>Follows the inputs of some sharp terms along a stretch of a step, and encloses the terms there.</summary>
internal sealed class TermPaths
{
    // Over a stretch that resolves a term, so many pieces leave little room between the samples.
    private const int SampledPieces = 8;

    // An input is at rest while it moves by less than so many of its error estimates and roundings.
    private const double ErrorsOfNoise = 10, Rounding = 2e-16;

    private readonly SolveContext context;
    private readonly SharpTerms terms;
    private readonly ScalarEvaluator argumentInputs, inputs, inputErrors;
    private readonly AlignedArray[] samples, states;
    private readonly Cubic[] paths;
    private readonly Interval[] sampled;
    private readonly double[] values, lastValues, lastChanges, bends;
    private double start, length;
    private bool hasStates;

    public TermPaths(SolveContext context, CompiledTerms compiled)
    {
        (this.context, terms) = (context, compiled.Terms);
        Enclosure = new TermEnclosure(terms);
        argumentInputs = context.Bindings.Scalar(compiled.ArgumentInputs);
        inputs = compiled.Inputs == compiled.ArgumentInputs ? argumentInputs : context.Bindings.Scalar(compiled.Inputs);
        inputErrors = context.Bindings.Scalar(compiled.InputErrors);
        samples = AlignedArray.Many(Cubic.Samples, terms.Inputs.Length);
        states = AlignedArray.Many(Cubic.Samples, context.Size);
        paths = new Cubic[terms.Inputs.Length];
        int slots = terms.Terms.Length;
        sampled = new Interval[slots];
        values = Array.ConvertAll(terms.Terms, term => term.Node.Value);
        (lastValues, lastChanges, bends) = (new double[slots], new double[slots], new double[slots]);
    }

    public TermEnclosure Enclosure { get; }

    /// <summary>
    /// Turns to the stretch between two fractions of a step, and says whether it resolves every term.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Resolves(AttemptedStep step, double from, double to)
    {
        (start, length, hasStates) = (from, to - from, false);
        if (terms.ArgumentsReadStates)
        {
            Sample(step, argumentInputs, terms.ArgumentInputs);
            SetInputs(0, 1, terms.ArgumentInputs);
            return Enclosure.IsResolved();
        }

        argumentInputs.Run(step.Time + (from * step.Length), context.Start, samples[0]);
        argumentInputs.Run(step.Time + (to * step.Length), context.Start, samples[1]);
        for (int k = 0; k < terms.ArgumentInputs; k++)
        {
            Enclosure.Input(k) = Interval.Between(samples[0][k], samples[1][k]);
        }

        return Enclosure.IsResolved();
    }

    /// <summary>Samples the other inputs along the stretch too, as all that follows needs.</summary>
    public void SampleAll(AttemptedStep step)
    {
        if (!hasStates || inputs != argumentInputs)
        {
            Sample(step, inputs, paths.Length);
        }
    }

    /// <summary>
    /// Holds each input still that moves no further than the step's error could move it. True if any does.
    /// </summary>
    public bool StillNoise(AttemptedStep step)
    {
        (AlignedArray errors, AlignedArray noise) = (states[0], samples[0]);
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = Math.Abs(step.Error[i]) + (Rounding * Math.Abs(context.End[i]));
        }

        inputErrors.Run(step.Time, errors, noise);
        bool isAnyNoise = false;
        for (int k = 0; k < paths.Length; k++)
        {
            if (paths[k].Range(0, 1).Width is > 0 and var width && width <= ErrorsOfNoise * noise[k])
            {
                double end = paths[k].At(1);
                paths[k] = new Cubic(end, end, end, end);
                isAnyNoise = true;
            }
        }

        return isAnyNoise;
    }

    /// <summary>Makes the stretch so many times as long, with each input going on in a straight line.</summary>
    public void Extend(double factor)
    {
        foreach (ref Cubic path in paths.AsSpan())
        {
            double first = path.At(0), third = factor * (path.At(1) - first) / 3;
            path = new Cubic(first, first + third, first + (2 * third), first + (3 * third));
        }
    }

    /// <summary>Encloses the terms between two fractions of the stretch.</summary>
    public void Enclose(double from, double to)
    {
        SetInputs(from, to, paths.Length);
        Enclosure.Enclose();
    }

    /// <summary>Encloses them over the whole stretch, and narrows each range to what close samples allow.</summary>
    /// <param name="polesCancel">Whether a term that is unbounded is known to stay near its samples.</param>
    public void EncloseTightly(bool polesCancel)
    {
        Array.Fill(sampled, Interval.Empty);
        Array.Clear(bends);
        for (int piece = 0; piece <= SampledPieces; piece++)
        {
            ValuesAt((double)piece / SampledPieces);
            for (int slot = 0; slot < values.Length; slot++)
            {
                double change = values[slot] - lastValues[slot], bend = Math.Abs(change - lastChanges[slot]);
                sampled[slot] = double.IsFinite(values[slot]) ? sampled[slot].Hull(values[slot]) : sampled[slot];
                bends[slot] = piece > 1 && bend > bends[slot] && double.IsFinite(bend) ? bend : bends[slot];
                (lastValues[slot], lastChanges[slot]) = (values[slot], change);
            }
        }

        // Between its samples a parabola goes further by an eighth of their second difference. This allows for four.
        for (int slot = 0; slot < values.Length; slot++)
        {
            sampled[slot] = sampled[slot].Widened(bends[slot] / 2);
        }

        SetInputs(0, 1, paths.Length);
        double allowance = Enclosure.Allowance;
        Enclosure.Allowance = 1;
        Enclosure.Enclose(sampled, polesCancel);
        Enclosure.Allowance = allowance;
    }

    /// <summary>
    /// The value of every term at a fraction of the stretch, or a little outside. Valid until the next call.
    /// </summary>
    public ReadOnlySpan<double> ValuesAt(double theta)
    {
        for (int k = 0; k < paths.Length; k++)
        {
            values[terms.InputSlots[k]] = paths[k].At(theta);
        }

        Enclosure.Evaluate(values);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample(AttemptedStep step, ScalarEvaluator evaluator, int count)
    {
        for (int j = 0; j < Cubic.Samples; j++)
        {
            double theta = start + (length * j / (Cubic.Samples - 1));
            AlignedArray y = theta <= 0 ? context.Start : theta >= 1 ? context.End : states[j];
            if (!hasStates && theta is > 0 and < 1)
            {
                step.Sketch(theta, y);
            }

            evaluator.Run(step.Time + (theta * step.Length), y, samples[j]);
        }

        hasStates = true;
        AlignedArray a = samples[0], b = samples[1], c = samples[2], d = samples[3];
        for (int k = 0; k < count; k++)
        {
            paths[k] = new Cubic(a[k], b[k], c[k], d[k]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetInputs(double from, double to, int count)
    {
        for (int k = 0; k < count; k++)
        {
            Enclosure.Input(k) = paths[k].Range(from, to);
        }
    }
}
