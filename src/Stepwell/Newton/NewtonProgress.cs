namespace Stepwell.Newton;

/// <summary>How one Newton iteration is going, and what follows for its linear model and its linear solves.</summary>
/// <remarks>The numbers without a source were tuned on the problems in bench/.</remarks>
internal struct NewtonProgress(NewtonKind kind, bool perseveres, bool isFresh, bool isTangent)
{
    /// <summary>The relative error of an iterative solve that does not slow a linearly converging iteration.</summary>
    public const double ChordForcing = 1e-3;

    /// <summary>The same where only the first digit of an increment is wanted.</summary>
    public const double RoughForcing = 0.1;

    // Choice 2 of Eisenstat and Walker (SIAM J. Sci. Comput. 17, 1996), γ Θ². Under this cap it needs no safeguard.
    private const double ForcingGamma = 0.9, MostForcing = 0.25;

    private const int MostIterations = 10, MostPersevering = 60, IterationsWhenFresh = 3;

    // Above this contraction rate the model is renewed. It is higher where the user has chosen the kind of iteration.
    private const double SlowRate = 0.3, SlowRateIfChosen = 0.6;

    private int iterations, renewals;

    /// <summary>The number of the present iteration, from 1.</summary>
    public readonly int Iteration => iterations;

    /// <summary>The contraction rate Θ, the ratio of the last two increments; 1 where it is not known.</summary>
    public double Rate { get; private set; } = 1;

    /// <summary>Whether the model was made at the present iterate.</summary>
    public bool IsFresh { get; private set; } = isFresh;

    /// <summary>Whether the last increment came from a fresh model.</summary>
    public bool WasFresh { get; private set; }

    /// <summary>Whether the model is the true derivative, made anew in every iteration.</summary>
    public bool IsTangent { get; private set; } = isTangent;

    /// <summary>The relative error allowed in the next linear solve.</summary>
    public double Forcing { get; private set; } = kind switch
    {
        NewtonKind.Full => 0,
        NewtonKind.Inexact => RoughForcing,
        _ => ChordForcing,
    };

    public bool Continues() => ++iterations <= (perseveres ? MostPersevering : MostIterations);

    public void Note(double rate)
    {
        Rate = rate;
        (WasFresh, IsFresh) = (IsFresh, false);
        if (kind == NewtonKind.Inexact)
        {
            Forcing = Math.Min(ForcingGamma * rate * rate, MostForcing);
        }
    }

    /// <summary>Whether to linearise again, given the reduction still needed and the cost in iterations.</summary>
    public bool WantsRenewal(double reduction, double cost)
    {
        bool isSlow = Rate > (kind == NewtonKind.Auto ? SlowRate : SlowRateIfChosen);
        bool pays = renewals == 0 && !WasFresh && kind == NewtonKind.Auto
            && Math.Log(reduction) / Math.Log(Rate) > IterationsWhenFresh + cost;
        if (!IsTangent && !isSlow && !pays)
        {
            return false;
        }

        IsTangent |= kind == NewtonKind.Auto && perseveres && (renewals > 0 || WasFresh);
        IsFresh = true;
        renewals++;
        return true;
    }
}
