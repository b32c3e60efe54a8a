namespace Stepwell.Newton;

/// <summary>How one Newton iteration is going, and what follows for its linear model and its linear solves.</summary>
internal struct NewtonProgress(NewtonKind kind, bool perseveres, bool isFresh, bool isTangent)
{
    /// <summary>The relative error of an iterative solve that does not slow a linearly converging iteration.</summary>
    public const double ChordForcing = 1e-3;

    private int iterations, renewals;

    /// <summary>The ratio of the last two increments; 1 where it is not known.</summary>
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
        NewtonKind.Inexact => 0.1,
        _ => ChordForcing,
    };

    public bool Continues() => ++iterations <= (perseveres ? 60 : 10);

    public void Note(double rate)
    {
        (Rate, WasFresh, IsFresh) = (rate, IsFresh, false);
        if (kind == NewtonKind.Inexact)
        {
            // Choice 2 of Eisenstat and Walker (SIAM J. Sci. Comput. 17, 1996). Under this cap it needs no safeguard.
            Forcing = Math.Min(0.9 * rate * rate, 0.25);
        }
    }

    /// <summary>Whether to linearise again, given the reduction still needed and the cost in iterations.</summary>
    public bool WantsRenewal(double reduction, double cost)
    {
        const double IterationsWhenFresh = 3;
        bool isSlow = Rate > (kind == NewtonKind.Auto ? 0.3 : 0.6);
        bool pays = renewals == 0 && !WasFresh && kind == NewtonKind.Auto
            && Math.Log(reduction) / Math.Log(Rate) > IterationsWhenFresh + cost;
        if (!IsTangent && !isSlow && !pays)
        {
            return false;
        }

        IsTangent |= kind == NewtonKind.Auto && perseveres && (renewals > 0 || WasFresh);
        (IsFresh, renewals) = (true, renewals + 1);
        return true;
    }
}
