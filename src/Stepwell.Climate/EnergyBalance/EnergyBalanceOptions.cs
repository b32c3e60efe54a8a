namespace Stepwell.Climate;

/// <summary>How an <see cref="EnergyBalanceRun"/> steps through a year, and how it gets to equilibrium.</summary>
public sealed record EnergyBalanceOptions
{
    /// <summary>By default backward Euler.</summary>
    public Method Method { get => field ?? Method.Named("backward-euler"); init; }

    /// <summary>N, the number of equal steps in a year, at whose ends temperatures are reported.</summary>
    public int StepsPerYear
    {
        get;
        init => field = value is >= 1 and <= 50_000_000 ? value
            : throw new ArgumentException("There must be from 1 to 50 million steps in a year.");
    } = 48;

    /// <summary>If set, the method chooses its own steps and holds the error of each under this, in kelvin.</summary>
    public double? StepTolerance { get; init; }

    /// <summary>The change from one year to the next that counts as none, in kelvin.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>What is held against the tolerance. The time series of a year is that of the area mean.</summary>
    public PeriodicNorm Norm { get; init; }

    /// <summary>The way to equilibrium.</summary>
    public PeriodicStrategy Strategy { get; init; } = PeriodicStrategy.Preconditioned;

    /// <summary>The search for equilibrium gives up after this many years.</summary>
    public int MaxYears { get; init; } = 2000;

    /// <summary>
    /// If set, the run starts on the equilibrium of this record's first year, in place of the model's own CO2, and
    /// then goes through its years.
    /// </summary>
    public Co2Series? Co2Series { get; init; }

    /// <summary>Ends the run after the step under way. The year that it was in is lost.</summary>
    public CancellationToken CancellationToken { get; init; }
}
