using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>What an error of the states does to a model's further outputs.</summary>
/// <remarks>
/// An output has no tolerance of its own. So its size is at least a share of the largest that it, or the terms that
/// cancel in it, have been: neither one that has died away nor the residual of a balance has digits to lose.
/// </remarks>
internal sealed class OutputErrors(SolveContext context, ScalarEvaluator function, int count)
{
    /// <summary>Where no state is off by more than this share of itself, no output is near losing two digits.</summary>
    public const double HarmlessError = 1e-5;

    private const double ShareOfPeak = 0.1;

    // The size of the terms is found by changing each state by about this share of itself.
    private const double Nudge = 1e-4;

    private readonly AlignedArray probe = context.NewVector();
    private readonly AlignedArray peaks = new(count), above = new(count), below = new(count), changes = new(count);
    private double floor;

    /// <summary>The outputs at the last look.</summary>
    public AlignedArray Values { get; } = new(count);

    public void Begin()
    {
        peaks.Span.Clear();
        floor = double.PositiveInfinity;
        foreach (double absolute in context.Scale.Absolute.Span)
        {
            floor = Math.Min(floor, ErrorVectors.SizeFloor * absolute);
        }
    }

    public double Size(int output) => Math.Max(Math.Abs(Values[output]), ShareOfPeak * peaks[output]) + floor;

    /// <summary>The same for an output that is judged by the largest that it has been.</summary>
    public double Peak(int output) => peaks[output] + floor;

    /// <summary>Evaluates the outputs, and notes how large they are.</summary>
    public void Look(double t, AlignedArray y)
    {
        function.Run(t, y, Values);
        EvaluateNudged(Nudge, above);
        EvaluateNudged(-Nudge, below);
        for (int k = 0; k < count; k++)
        {
            double size = Math.Max(Math.Abs(Values[k]), Change(k) / Nudge);
            peaks[k] = double.IsFinite(size) ? Math.Max(peaks[k], size) : peaks[k];
        }

        void EvaluateNudged(double share, AlignedArray result)
        {
            for (int i = 0; i < y.Length; i++)
            {
                probe[i] = y[i] * (1 + (share * IrregularVector.Positive(i) / 2));
            }

            function.Run(t, probe, result);
        }
    }

    /// <summary>The output that an error changes by the largest share of its size, and that share.</summary>
    /// <param name="t">The time.</param>
    /// <param name="y">The state.</param>
    /// <param name="error">Its estimated error.</param>
    /// <param name="harmless">A share up to which the answer may be too high.</param>
    /// <param name="isWary">
    /// Whether to suspect every output that hangs on digits below atol, for a run to check.
    /// </param>
    public (double Loss, int Output) Worst(double t, AlignedArray y, AlignedArray error, double harmless, bool isWary)
    {
        function.Run(t, y, Values);
        EvaluateOff(1, above);
        EvaluateOff(-1, below);
        for (int k = 0; k < count; k++)
        {
            changes[k] = Change(k);
        }

        if (Largest() is var worst && worst.Loss <= harmless)
        {
            return worst;
        }

        Look(t, y);
        return Largest();

        void EvaluateOff(double sign, AlignedArray result)
        {
            Span<double> values = y, errors = error, absolute = context.Scale.Absolute, moved = probe;
            double share = isWary ? ErrorVectors.UnseenShare : 0;
            for (int i = 0; i < values.Length; i++)
            {
                double unseen = double.MinNative(Math.Abs(values[i]), share * absolute[i]);
                moved[i] = values[i] + (sign * Math.CopySign(double.MaxNative(Math.Abs(errors[i]), unseen), errors[i]));
            }

            function.Run(t, probe, result);
        }
    }

    public void Persist(Archive archive) => archive.Sync(peaks);

    private (double Loss, int Output) Largest()
    {
        (double Loss, int Output) worst = default;
        for (int k = 0; k < count; k++)
        {
            double loss = changes[k] / Size(k);
            worst = loss > worst.Loss ? (loss, k) : worst;
        }

        return worst;
    }

    /// <summary>The smaller of the changes to both sides, since an output may jump, or have no value, on one.</summary>
    private double Change(int k) => double.MinNumber(Math.Abs(above[k] - Values[k]), Math.Abs(below[k] - Values[k]));
}
