namespace Stepwell.Control;

/// <summary>What is to become of an attempted step.</summary>
internal enum Ruling : byte
{
    Pass,

    /// <summary>Attempt it again, shorter.</summary>
    Retry,

    /// <summary>
    /// The same, after <see cref="Guards.RepairStart"/> has moved its start by less than the tolerance.
    /// </summary>
    RepairStart,

    /// <summary>No step gets past this point, unless a jump or an event comes first.</summary>
    Fail,
}

/// <summary>What a guard has found.</summary>
internal enum Fault : byte
{
    None,
    NotFinite,
    BelowZero,
    OutsideDomain,
    DampedGrowth,

    /// <summary>The step has shown that the automatic tolerances were too loose for it.</summary>
    Rescaled,
    Unresolved,
    Pole,
    OtherRoot,

    /// <summary>The interpolant is not as good as the ends of the step.</summary>
    Interpolant,
}

/// <summary>A guard's answer.</summary>
/// <param name="Ruling">What is to be done.</param>
/// <param name="Fault">Why.</param>
/// <param name="Factor">The length of the retry, as a share of the step.</param>
/// <param name="Culprit">The state or the equation to blame.</param>
internal readonly record struct Verdict(Ruling Ruling, Fault Fault, double Factor, int Culprit)
{
    public static Verdict Pass => default;

    public bool Passes => Ruling == Ruling.Pass;

    public static Verdict Retry(Fault fault, double factor, int culprit = 0) =>
        new(Ruling.Retry, fault, factor, culprit);

    public static Verdict Fail(Fault fault, int culprit) => new(Ruling.Fail, fault, 0, culprit);
}
