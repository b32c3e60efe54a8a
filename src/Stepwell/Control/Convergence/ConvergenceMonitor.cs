using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>
/// Follows one Newton iteration with a fixed matrix: measures its contraction rate Θ, applies the
/// <see cref="ConvergenceTest"/>, and gives up as soon as that is out of reach.
/// </summary>
/// <param name="test">When the iteration may stop.</param>
/// <param name="mostIterations">When it must.</param>
/// <param name="expectedRate">The Θ by which the first increment is judged; 1 to demand a second.</param>
/// <param name="leastRate">The least Θ to believe, where a slow state may hide behind fast ones.</param>
internal struct ConvergenceMonitor(
    ConvergenceTest test, int mostIterations, double expectedRate = 1, double leastRate = 0)
{
    /// <summary>The most that <see cref="Rate"/> is put at once rounding or noise hides it.</summary>
    public const double HiddenRate = 0.01;

    // A first quotient is unreliable, and counts as divergence only from here. Tuned on the problems in bench/.
    private const double DivergentFirstQuotient = 2;

    private double lastSize, lastQuotient;

    /// <summary>Θ: the geometric mean of the last two quotients of increments, as far as there are any.</summary>
    public double Rate { readonly get; private set; } = expectedRate;

    public int Iterations { readonly get; private set; }

    public double LargestIncrement { readonly get; private set; }

    /// <summary>Judges the next increment by its size in tolerances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Convergence Judge(double size, bool hasFreshJacobian)
    {
        if (!double.IsFinite(size))
        {
            return Convergence.Diverged;
        }

        Measure(size);
        if (size <= test.RoundingLevel)
        {
            Rate = Math.Min(lastQuotient, HiddenRate);
            return Convergence.Converged;
        }

        if (test.IsMet(size, double.MaxNative(Rate, leastRate)))
        {
            return Convergence.Converged;
        }

        if (test.IsNoise(size, lastQuotient, hasFreshJacobian))
        {
            Rate = HiddenRate;
            return Convergence.AtNoise;
        }

        return Outlook(size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Measure(double size)
    {
        if (++Iterations > 1)
        {
            double quotient = size / lastSize;
            Rate = Iterations == 2 ? quotient : Math.Sqrt(quotient * lastQuotient);
            lastQuotient = quotient;
        }

        lastSize = size;
        LargestIncrement = double.MaxNative(LargestIncrement, size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Convergence Outlook(double size)
    {
        bool isRateReliable = Iterations > 2;
        if (isRateReliable ? Rate >= 1 : lastQuotient >= DivergentFirstQuotient)
        {
            return Convergence.Diverged;
        }

        int left = mostIterations - Iterations;
        bool isHopeless = left <= 0 || (isRateReliable && !test.WillBeMet(size, Rate, left));
        return isHopeless ? Convergence.TooSlow : Convergence.Continue;
    }
}
