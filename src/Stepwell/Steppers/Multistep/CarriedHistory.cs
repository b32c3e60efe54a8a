using Stepwell.Foundation;
using Stepwell.Methods;
using Stepwell.Systems;

namespace Stepwell.Steppers.Multistep;

/// <summary>
/// Hands the history of fixed steps from the end of one period to the start of the next, which then needs no start-up.
/// It travels as the differences of the past states from the present one, newest first.
/// </summary>
internal sealed class CarriedHistory(OdeSystem system, History history, int count)
{
    private readonly SolveContext context = system.Context;
    private double[] handed = [];
    private double handedAt = double.NaN;

    /// <summary>The number of past states.</summary>
    public int Count => count;

    /// <summary>
    /// A time filter, and its displacement of the newest past state, which waits for the step to be accepted.
    /// </summary>
    public (TimeFilter? Filter, AlignedArray Displacement) Pending { get; init; }

    /// <summary>Reads the differences at the end of the last step.</summary>
    public void Read(Span<double> differences)
    {
        for (int k = 0; k < differences.Length; k++)
        {
            (int back, int i) = Math.DivRem(k, context.Size);
            double filtered = back == 0 && Pending.Filter is { } filter ? filter.Alpha * Pending.Displacement[i] : 0;
            differences[k] = history.Values[back + 1][i] + filtered - context.End[i];
        }
    }

    /// <summary>Keeps differences for the next step, with the time at which they were read.</summary>
    public void Hand(ReadOnlySpan<double> differences, double time)
    {
        Array.Resize(ref handed, differences.Length);
        differences.CopyTo(handed);
        handedAt = time;
    }

    public void Forget() => handedAt = double.NaN;

    /// <summary>Puts what was handed into the history, before the start of a step of length h.</summary>
    public void Deliver(double h)
    {
        for (int back = count; back > 0 && !double.IsNaN(handedAt); back--)
        {
            history.AddStart();
            for (int i = 0; i < context.Size; i++)
            {
                history.Values[1][i] += handed[((back - 1) * context.Size) + i];
            }

            if (history.Slopes.Length > 0)
            {
                system.Evaluate(handedAt - (back * h), history.Values[1], history.Slopes[1]);
                system.Mass.Solve(history.Slopes[1]);
            }

            history.SetStep(h);
        }

        Forget();
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref handedAt);
        Array.Resize(ref handed, archive.Sync(handed.Length));
        archive.Sync(handed.AsSpan());
    }
}
