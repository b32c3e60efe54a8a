namespace Stepwell;

/// <summary>What happens at a point of a <see cref="Branch"/>.</summary>
public enum BranchPointKind
{
    /// <summary>Nothing.</summary>
    Ordinary,

    /// <summary>The parameter turns back. Beyond its value here the equilibrium is gone, and the system tips.</summary>
    Fold,

    /// <summary>A pair of eigenvalues crosses the imaginary axis, and an oscillation begins or ends.</summary>
    Hopf,

    /// <summary>
    /// The stability changes in another way, as where two branches cross or a cycle doubles its period.
    /// </summary>
    Other,
}

/// <summary>An equilibrium at one value of a parameter.</summary>
public sealed class BranchPoint
{
    private readonly double[] stateAndParameter, outputs;

    internal BranchPoint(double[] u, double[] outputs, int unstableModes, BranchPointKind kind, double? frequency)
    {
        (stateAndParameter, this.outputs) = (u, outputs);
        (UnstableModes, Kind, Frequency) = (unstableModes, kind, frequency);
    }

    /// <summary>The value of the parameter.</summary>
    public double Parameter => stateAndParameter[^1];

    /// <summary>The state of rest; for a cycle, the state at the start of a period.</summary>
    public ReadOnlySpan<double> State => stateAndParameter.AsSpan(..^1);

    /// <summary>The model's further outputs there.</summary>
    public ReadOnlySpan<double> Outputs => outputs;

    /// <summary>
    /// The number of eigenvalues with a positive real part, or of a cycle's multipliers outside the unit circle. It is
    /// 0 for a stable equilibrium. Conserved sums do not count, and neither do modes that are just crossing.
    /// </summary>
    public int UnstableModes { get; }

    /// <summary>Whether this is a special point, and which.</summary>
    public BranchPointKind Kind { get; }

    /// <summary>The angular frequency of the oscillation at a Hopf point, and otherwise null.</summary>
    public double? Frequency { get; }
}
