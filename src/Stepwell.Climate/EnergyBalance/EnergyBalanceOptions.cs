namespace Stepwell.Climate;

/// <summary>How an <see cref="EnergyBalanceRun"/> steps through a year, and how it gets to equilibrium.</summary>
public sealed record EnergyBalanceOptions
{
    private readonly Method? method;

    /// <summary>By default backward Euler. Unless it is set, a model with ice takes imex-euler instead.</summary>
    public Method Method { get => method ?? Method.Named("backward-euler"); init => method = value; }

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

    /// <summary>A place whose temperature is reported too, in degrees north and east.</summary>
    public (double Latitude, double Longitude)? Site
    {
        get;
        init => field = value is null or ( >= -90 and <= 90, >= -360 and <= 360) ? value
            : throw new ArgumentException("A site has a latitude within ±90°, and then a longitude within ±360°.");
    }

    /// <summary>Ends the run after the step under way. The year that it was in is lost.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>The method that a model is run with: the one that was set, or the default for that model.</summary>
    /// <param name="model">The model.</param>
    public Method MethodFor(EnergyBalanceModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return method is null && model.HasIce ? Method.Named("imex-euler") : Method;
    }
}
