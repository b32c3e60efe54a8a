using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// A root reads an amount that is slightly negative as zero (see <see cref="Roots"/>), which is right only for noise.
/// This ends a run in which the equations truly drive such an amount below zero, however small its units are.
/// </summary>
internal sealed class DomainGuard(OdeSystem system, GraphFunction radicands, int count)
{
    // An amount is clearly negative at this share of the largest value that it has had.
    private const double ClearShare = 1e-3;
    private const double Shortening = 0.5;

    private readonly SolveContext context = system.Context;
    private readonly ScalarEvaluator evaluator = system.Context.Bindings.Scalar(radicands);
    private readonly AlignedArray peaks = new(count), atEnd = new(count), elsewhere = new(count);
    private readonly AlignedArray point = system.Context.NewVector(), slopes = system.Context.NewVector();

    public void Begin(double t) => evaluator.Run(t, context.End, peaks);

    /// <summary>Takes note of a value of one radicand. False if it is clearly negative, and needs a review.</summary>
    public bool Admits(int radicand, double value)
    {
        peaks[radicand] = double.MaxNative(peaks[radicand], value);
        return !IsClearlyNegative(radicand, value);
    }

    public Verdict Review(AttemptedStep step)
    {
        evaluator.Run(step.Time + step.Length, context.End, atEnd);
        bool isWithin = true;
        for (int k = 0; k < count; k++)
        {
            isWithin &= Admits(k, atEnd[k]);
        }

        return isWithin ? Verdict.Pass : Examine(step);
    }

    public void Persist(Archive archive) => archive.Sync(peaks);

    private bool IsClearlyNegative(int radicand, double value) => value < -ClearShare * Math.Max(peaks[radicand], 0);

    private Verdict Examine(AttemptedStep step)
    {
        int falling = StepFromZero(step);
        evaluator.Run(step.Time + step.Length, point, elsewhere);
        for (int k = 0; k < count && falling >= 0; k++)
        {
            // An algebraic state has no slope, and is taken to follow whichever state falls.
            if (IsClearlyNegative(k, atEnd[k]) && (IsClearlyNegative(k, elsewhere[k]) || system.Mass.IsSingular))
            {
                evaluator.Run(step.Time, context.Start, elsewhere);
                return context.IsFixedStep || elsewhere[k] <= ClearShare * peaks[k]
                    ? Verdict.Fail(Fault.OutsideDomain, falling)
                    : Verdict.Retry(Fault.OutsideDomain, Shortening, falling);
            }
        }

        return Verdict.Pass;
    }

    /// <summary>
    /// Lifts the states that are slightly negative to zero, and moves these by an Euler step. Returns the one that
    /// then falls the farthest, or −1 if none does.
    /// </summary>
    private int StepFromZero(AttemptedStep step)
    {
        AlignedArray y = context.End;
        for (int i = 0; i < y.Length; i++)
        {
            point[i] = y[i] is < 0 and >= -Roots.WidestMargin ? 0 : y[i];
        }

        step.EvaluateAtEnd(point, slopes);
        system.Mass.Solve(slopes);
        int falling = -1;
        for (int i = 0; i < y.Length; i++)
        {
            if (point[i] != y[i])
            {
                point[i] = step.Length * slopes[i];
                falling = point[i] < (falling < 0 ? 0 : point[falling]) ? i : falling;
            }
        }

        return falling;
    }
}
