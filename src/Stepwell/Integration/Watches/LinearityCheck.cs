using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Tests the promise f = J y + g(t). Under it, the response f(t, y + v) − f(t, y) to a shift v is the same at all
/// times and states. Each look compares the response with that of the last look, and with one a shift further on.
/// </summary>
internal sealed class LinearityCheck(OdeProblem problem, DelegateSystem system)
{
    // The shift as a share of each state's size, before an irregular factor between 1 and 2.
    private const double ShiftShare = 0.05;

    // Two responses differ if they are apart by this share of their size, plus the second share of f itself.
    private const double LeastDifference = 1e-5, Rounding = 1e-13;

    // Second differences on a grid of so many points to a shift keep all the noise of f, and 1/1024 of its curvature.
    private const int NoiseSamples = 32;

    // A difference must be so many times that noise. At the last look, the states and their noise may have been larger.
    private const double AboveNoise = 8, AboveLaterNoise = 100;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray shift = system.Context.NewVector(), response = system.Context.NewVector();
    private readonly AlignedArray point = system.Context.NewVector();
    private readonly AlignedArray near = system.Context.NewVector(), far = system.Context.NewVector();
    private bool hasResponse;
    private (int Equation, double Time)? found;

    public string? Warning => found is not (int equation, double time) ? null
        : $"IsLinear is set, but the {(system.IsPart ? "fast part of the " : "")}equation of "
            + Invariant($"{problem.StateNames[equation]} is not linear with constant coefficients (seen at t = ")
            + Invariant($"{time:G6}), so the result may be wrong. Leave out IsLinear.");

    public void Forget() => hasResponse = false;

    /// <summary>Looks at the step from the context's Start to its End.</summary>
    public void Look(double from, double to, AlignedArray sizes, double duration)
    {
        if (found is not null)
        {
            return;
        }

        if (!hasResponse)
        {
            TakeResponse(from, context.Start, sizes);
        }

        Compare(to, 0, AboveLaterNoise, duration);
        TakeResponse(to, context.End, sizes);
        Compare(to, 1, AboveNoise, duration);
    }

    private void TakeResponse(double t, AlignedArray y, AlignedArray sizes)
    {
        for (int i = 0; i < shift.Length; i++)
        {
            shift[i] = ShiftShare * IrregularVector.Positive(i) * sizes[i];
        }

        Evaluate(t, y, 0, near);
        Evaluate(t, y, 1, far);
        context.Space.Combine(response, far, [-1], [near]);
        hasResponse = true;
    }

    /// <summary>Compares the response with that so many shifts from the end of the step.</summary>
    private void Compare(double t, double shifts, double margin, double duration)
    {
        Evaluate(t, context.End, shifts, near);
        Evaluate(t, context.End, shifts + 1, far);

        // A difference that would add up to less than a tolerance over the run is harmless. M hides its units.
        (int worst, double worstShare, double worstDifference) = (-1, 1, 0);
        for (int i = 0; i < shift.Length; i++)
        {
            double now = far[i] - near[i], difference = Math.Abs(now - response[i]);
            double least = LeastDifference * (Math.Abs(now) + Math.Abs(response[i]));
            double share = difference / (least + (Rounding * Math.Abs(near[i])));
            bool matters = !system.Mass.IsIdentity || difference * duration * context.Weights[i] > 1;
            if (matters && share > worstShare)
            {
                (worst, worstShare, worstDifference) = (i, share, difference);
            }
        }

        if (worst >= 0 && worstDifference > margin * Noise(t, worst))
        {
            found ??= (worst, t);
        }
    }

    /// <summary>
    /// The grid has no gaps, so that it meets each jump of a value that rounding has made a staircase.
    /// </summary>
    private double Noise(double t, int equation)
    {
        (double largest, double last, double beforeLast) = (0, 0, 0);
        for (int k = 0; k <= 2 * NoiseSamples; k++)
        {
            Evaluate(t, context.End, (double)k / NoiseSamples, far);
            largest = k < 2 ? 0 : Math.Max(largest, Math.Abs(far[equation] - last - (last - beforeLast)));
            (beforeLast, last) = (last, far[equation]);
        }

        return largest;
    }

    private void Evaluate(double t, AlignedArray y, double shifts, AlignedArray f)
    {
        context.Space.Combine(point, y, [shifts], [shift]);
        system.Evaluate(t, point, f);
    }
}
