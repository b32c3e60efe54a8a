using static Stepwell.Expr;

namespace Stepwell.Models;

/// <summary>The functions that KPP offers to rate expressions, as its manual defines them, and Fortran's own.</summary>
internal static class RateLaws
{
    /// <summary>KPP's daylight: 1 at noon, and 0 from 19:30 to 4:30.</summary>
    public static Expr Sun(Expr time)
    {
        Expr hour = Mod(time / 3600, 24);
        Expr phase = (hour - 12) / 7.5;
        return If((hour >= 4.5) & (hour <= 19.5), (1 + Cos(Math.PI * (phase * phase))) / 2, 0);
    }

    /// <summary>A rate law's value, or null if there is none of this name with so many arguments.</summary>
    /// <param name="name">The name, in capitals.</param>
    /// <param name="x">The arguments.</param>
    /// <param name="variable">Reads TEMP or CFACTOR, for the laws that need them.</param>
    public static Expr? Apply(string name, Expr[] x, Func<string, Expr> variable)
    {
        return (name, x.Length) switch
        {
            ("ARR" or "ARR_ABC", 3) => Arrhenius(x[0], x[1], x[2]),
            ("ARR_AB", 2) => Arrhenius(x[0], x[1], 0),
            ("ARR_AC", 2) => Arrhenius(x[0], 0, x[1]),
            ("ARR2", 2) => Arrhenius(x[0], -x[1], 0),
            ("ARR2", 3) => x[0] * Exp(-x[1] / x[2]),
            ("K_ARR", 3) => x[0] * Exp(x[1] * ((1 / x[2]) - 0.003354)),
            ("EP2", 6) =>
                Arrhenius(x[0], x[1], 0) + Saturating(Air() * Arrhenius(x[4], x[5], 0), Arrhenius(x[2], x[3], 0)),
            ("EP3", 4) => Arrhenius(x[0], x[1], 0) + (Air() * Arrhenius(x[2], x[3], 0)),
            ("FALL", 7) => FallOff(Air() * Arrhenius(x[0], x[1], x[2]), Arrhenius(x[3], x[4], x[5]), x[6], 1),
            ("K3RD_JPL", 6) => ThirdOrder(300 / variable("TEMP"), x, x[5], 1),
            ("K3RD_IUPAC", 6) => ThirdOrder(300 / variable("TEMP"), x, x[5], IupacWidth(x[5])),
            ("K_3RD", 7) => ThirdOrder(300 / x[0], x[1..], x[6], 1),
            ("K_3RD_IUPAC", 7) => ThirdOrder(300 / x[0], x[1..], x[6], IupacWidth(x[6])),
            _ => Intrinsic(name, x),
        };

        Expr Air() => 1e6 * variable("CFACTOR");

        Expr Arrhenius(Expr a, Expr b, Expr c) => a * Exp(-b / variable("TEMP")) * Pow(variable("TEMP") / 300, c);
    }

    /// <summary>The pair that k3rd_jpl_activation returns: association and dissociation.</summary>
    public static Expr[] Activation(Expr[] x, Expr temperature)
    {
        Expr association = ThirdOrder(298 / temperature, x, 0.6, 1);
        Expr high = x[3] * Pow(298 / temperature, x[4]);
        return [association, x[5] * Exp(-x[6] / temperature) * (1 - (association / high))];
    }

    /// <summary>Rounds toward zero, as Fortran's integers do.</summary>
    public static Expr Truncate(Expr x) => Sign(x) * Floor(Abs(x));

    private static Expr Saturating(Expr low, Expr high) => low / (1 + (low / high));

    private static Expr FallOff(Expr low, Expr high, Expr broadening, Expr width) =>
        Saturating(low, high) * Pow(broadening, 1 / (1 + Pow(Log10(low / high) / width, 2)));

    /// <summary>
    /// x holds the air density, then the low-pressure and the high-pressure constant, each with its exponent.
    /// </summary>
    private static Expr ThirdOrder(Expr coldness, Expr[] x, Expr broadening, Expr width) =>
        FallOff(x[0] * x[1] * Pow(coldness, x[2]), x[3] * Pow(coldness, x[4]), broadening, width);

    private static Expr IupacWidth(Expr broadening) => 0.75 - (1.27 * Log10(broadening));

    private static Expr? Intrinsic(string name, Expr[] x) => (name, x.Length) switch
    {
        ("DBLE" or "FLOAT" or "DFLOAT" or "SNGL", 1) or ("REAL", 1 or 2) => x[0],
        ("INT" or "AINT", 1) => Truncate(x[0]),
        ("NINT" or "ANINT", 1) => Sign(x[0]) * Floor(Abs(x[0]) + 0.5),
        ("CEILING", 1) => Ceiling(x[0]),
        ("MOD" or "DMOD" or "FMOD", 2) => x[0] - (x[1] * Truncate(x[0] / x[1])),
        ("MODULO", 2) => Mod(x[0], x[1]),
        ("SIGN" or "DSIGN", 2) => If(x[1] >= 0, Abs(x[0]), -Abs(x[0])),
        ("MERGE", 3) => If(x[2], x[0], x[1]),
        ("DMAX1" or "AMAX1" or "FMAX", _) => Functions.Apply("max", x),
        ("DMIN1" or "AMIN1" or "FMIN", _) => Functions.Apply("min", x),
        ("ALOG" or "ALOG10" or "FABS" or ['D', _, _, _, ..], _) => Functions.Apply(name[1..].ToLowerInvariant(), x),
        ("FAST" or "SMOOTH", _) => null,
        _ => Functions.Apply(name.ToLowerInvariant(), x),
    };
}
