namespace Stepwell.Analysis;

/// <summary>What a process does, which decides how each scheme treats it.</summary>
public enum ProcessKind
{
    /// <summary>
    /// Transport by the flow, in centred differences. Only a fully implicit scheme takes it implicitly.
    /// </summary>
    Advection,

    /// <summary>A horizontal wave on a staggered grid. To take it implicitly is a global elliptic problem.</summary>
    Wave,

    /// <summary>A wave within columns, such as vertical sound. It must stay stable, but need not be accurate.</summary>
    VerticalWave,

    /// <summary>Local decay, such as microphysics, which can be taken implicitly cell by cell.</summary>
    Relaxation,

    /// <summary>Horizontal diffusion. To take it implicitly is a global elliptic problem.</summary>
    Diffusion,

    /// <summary>
    /// Diffusion within columns, such as mixing in a boundary layer, which each column can solve for.
    /// </summary>
    VerticalDiffusion,
}

/// <summary>One process of a model, and how fast it is.</summary>
public sealed record PhysicalProcess
{
    /// <summary>A process from its timescale.</summary>
    /// <param name="name">What reports call it.</param>
    /// <param name="kind">What it does.</param>
    /// <param name="timescale">Δx over the speed, Δx² over the diffusivity, or the relaxation time.</param>
    public PhysicalProcess(string name, ProcessKind kind, double timescale)
    {
        (Name, Kind) = (name, kind);
        Timescale = timescale is > 0 and < double.PositiveInfinity
            ? timescale
            : throw new ArgumentOutOfRangeException(nameof(timescale), $"The timescale of {name} must be positive.");
    }

    /// <summary>What reports call it.</summary>
    public string Name { get; }

    /// <summary>What it does.</summary>
    public ProcessKind Kind { get; }

    /// <summary>The step at which the Courant or diffusion number is 1, or the relaxation time.</summary>
    public double Timescale { get; }

    /// <summary>|λ| of the fastest mode: U/Δx in centred differences, 2c/Δx on a staggered grid, or 4κ/Δx².</summary>
    internal double Rate => Kind switch
    {
        ProcessKind.Wave or ProcessKind.VerticalWave => 2 / Timescale,
        ProcessKind.Diffusion or ProcessKind.VerticalDiffusion => 4 / Timescale,
        _ => 1 / Timescale,
    };
}
