using Stepwell.Climate.EnergyBalance;

namespace Stepwell.Climate;

/// <summary>How much of the globe an <see cref="EnergyBalanceModel"/> resolves.</summary>
public enum EnergyBalanceLevel
{
    /// <summary>One temperature, with the area means of heat capacity and absorbed sunlight.</summary>
    Mean,

    /// <summary>A temperature at every grid point, each on its own.</summary>
    Pointwise,

    /// <summary>A temperature at every grid point, with heat diffusing between them.</summary>
    Diffusive,
}

/// <summary>
/// The seasonal energy balance C dT/dt = (1 − albedo) S(latitude, t) − A(CO2) − B T + div(D grad T), with T in degrees
/// Celsius and t in years from the March equinox.
/// </summary>
public sealed record EnergyBalanceModel
{
    /// <summary>The map that sets heat capacity, albedo and diffusivity.</summary>
    public Geography Geography { get => field ?? Geography.Earth; init; }

    /// <summary>By default diffusive.</summary>
    public EnergyBalanceLevel Level { get; init; } = EnergyBalanceLevel.Diffusive;

    /// <summary>In ppm.</summary>
    public double Co2
    {
        get;
        init => field = value is > 0 and <= 1e6 ? value
            : throw new ArgumentException("CO2 must be above 0 and at most a million ppm.");
    } = 315;

    /// <summary>The sunlight at the mean distance, in W/m².</summary>
    public double SolarConstant
    {
        get;
        init => field = value is >= 0 and < double.PositiveInfinity ? value
            : throw new ArgumentException("The solar constant must be finite and at least 0.");
    } = 1371.685;

    /// <summary>The orbit, which makes the seasons.</summary>
    public Orbit Orbit { get; init; } = new();

    /// <summary>Radiation, diffusivities, heat capacities and albedos.</summary>
    public EnergyBalanceConstants Constants { get; init; } = new();

    /// <summary>
    /// Whether the albedo follows the temperature, in place of the map's snow and sea ice. Heat capacity and
    /// diffusivity stay those of the map.
    /// </summary>
    public bool HasIce { get; init; }

    /// <summary>
    /// The temperature from which every point starts, in °C: by default 0, or 15 with ice. With ice there are several
    /// climates, and the start decides between them.
    /// </summary>
    public double? Start
    {
        get;
        init => field = value is null or (>= -273.15 and < double.PositiveInfinity) ? value
            : throw new ArgumentException("The start must be a finite temperature of at least -273.15 °C.");
    }

    internal double InitialTemperature => Start ?? (HasIce ? 15 : 0);

    /// <summary>
    /// The model as a problem. Its states are the North Pole, the rows between the poles, and the South Pole; at the
    /// mean level there is one. With ice it is split: diffusion and B T are fast, and sunlight and A are slow.
    /// </summary>
    public OdeProblem CreateProblem() => new HeatEquation(this).ToProblem();
}
