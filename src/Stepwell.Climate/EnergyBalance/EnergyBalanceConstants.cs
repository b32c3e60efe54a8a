using static System.FormattableString;

namespace Stepwell.Climate;

/// <summary>
/// The constants of an <see cref="EnergyBalanceModel"/>. The defaults are those of the Cologne course "Introduction to
/// climate modeling" (Gassner, Rueda-Ramírez and others), after Zhuang, North and Stevens, SoftwareX 6 (2017), with
/// each heat capacity as density times specific heat times depth.
/// </summary>
public sealed record EnergyBalanceConstants
{
    private static readonly Entry[] Entries =
    [
        new("A", c => c.Emission, (c, x) => c with { Emission = x }),
        new("B", c => c.Feedback, (c, x) => c with { Feedback = x }),
        new("d-equator", c => c.EquatorDiffusivity, (c, x) => c with { EquatorDiffusivity = x }),
        new("d-ocean", c => c.OceanDiffusivity, (c, x) => c with { OceanDiffusivity = x }),
        new("d-north", c => c.NorthDiffusivity, (c, x) => c with { NorthDiffusivity = x }),
        new("d-south", c => c.SouthDiffusivity, (c, x) => c with { SouthDiffusivity = x }),
        new("c-air", c => c.AirCapacity, (c, x) => c with { AirCapacity = x }),
        new("c-land", c => c.LandCapacity, (c, x) => c with { LandCapacity = x }),
        new("c-ocean", c => c.OceanCapacity, (c, x) => c with { OceanCapacity = x }),
        new("c-sea-ice", c => c.SeaIceCapacity, (c, x) => c with { SeaIceCapacity = x }),
        new("c-snow", c => c.SnowCapacity, (c, x) => c with { SnowCapacity = x }),
        new("albedo-land", c => c.LandAlbedo, (c, x) => c with { LandAlbedo = x }),
        new("albedo-land-p2", c => c.LandAlbedoP2, (c, x) => c with { LandAlbedoP2 = x }),
        new("albedo-ocean", c => c.OceanAlbedo, (c, x) => c with { OceanAlbedo = x }),
        new("albedo-ocean-p2", c => c.OceanAlbedoP2, (c, x) => c with { OceanAlbedoP2 = x }),
        new("albedo-sea-ice", c => c.SeaIceAlbedo, (c, x) => c with { SeaIceAlbedo = x }),
        new("albedo-snow", c => c.SnowAlbedo, (c, x) => c with { SnowAlbedo = x }),
        new("ice-temperature", c => c.IceTemperature, (c, x) => c with { IceTemperature = x }),
        new("ice-width", c => c.IceWidth, (c, x) => c with { IceWidth = x }),
        new("ice-albedo", c => c.IceAlbedo, (c, x) => c with { IceAlbedo = x }),
    ];

    /// <summary>The short names of the constants, such as <c>B</c> and <c>c-ocean</c>.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Entries.Select(entry => entry.Name)];

    /// <summary>A, the outgoing radiation at 0 °C and 315 ppm, in W/m².</summary>
    public double Emission { get; init => field = AtLeastZero(value, "A"); } = 210.3;

    /// <summary>B, the rise of outgoing radiation with temperature, in W m⁻² K⁻¹.</summary>
    public double Feedback { get; init => field = Positive(value, "B"); } = 2.15;

    /// <summary>D at the equator, in W m⁻² K⁻¹ on a sphere of radius 1.</summary>
    public double EquatorDiffusivity { get; init => field = AtLeastZero(value, "d-equator"); } = 0.65;

    /// <summary>D of the ocean at a pole.</summary>
    public double OceanDiffusivity { get; init => field = AtLeastZero(value, "d-ocean"); } = 0.40;

    /// <summary>D of every other surface at the North Pole.</summary>
    public double NorthDiffusivity { get; init => field = AtLeastZero(value, "d-north"); } = 0.28;

    /// <summary>D of every other surface at the South Pole.</summary>
    public double SouthDiffusivity { get; init => field = AtLeastZero(value, "d-south"); } = 0.20;

    /// <summary>The heat capacity of the air, which is added to each surface's, in J m⁻² K⁻¹.</summary>
    public double AirCapacity { get; init => field = AtLeastZero(value, "c-air"); } = 1.225 * 1000 * 3850;

    /// <summary>The heat capacity of land, in J m⁻² K⁻¹.</summary>
    public double LandCapacity { get; init => field = AtLeastZero(value, "c-land"); } = 1350 * 750 * 1;

    /// <summary>The heat capacity of the ocean's mixed layer, in J m⁻² K⁻¹. A lake has a third of it.</summary>
    public double OceanCapacity { get; init => field = AtLeastZero(value, "c-ocean"); } = 1030 * 4000 * 70;

    /// <summary>The heat capacity of sea ice, in J m⁻² K⁻¹.</summary>
    public double SeaIceCapacity { get; init => field = AtLeastZero(value, "c-sea-ice"); } = 917 * 2000 * 1.5;

    /// <summary>The heat capacity of snow, in J m⁻² K⁻¹.</summary>
    public double SnowCapacity { get; init => field = AtLeastZero(value, "c-snow"); } = 400 * 880 * 0.5;

    /// <summary>The albedo of land, averaged over all latitudes.</summary>
    public double LandAlbedo { get; init => field = Share(value, "albedo-land"); } = 0.30;

    /// <summary>The factor on P₂ = (3 sin²φ − 1)/2 in the albedo of land.</summary>
    public double LandAlbedoP2 { get; init => field = Finite(value, "albedo-land-p2"); } = 0.12;

    /// <summary>The albedo of the ocean and of lakes, averaged over all latitudes.</summary>
    public double OceanAlbedo { get; init => field = Share(value, "albedo-ocean"); } = 0.29;

    /// <summary>The factor on P₂ in the albedo of the ocean and of lakes.</summary>
    public double OceanAlbedoP2 { get; init => field = Finite(value, "albedo-ocean-p2"); } = 0.12;

    /// <summary>The albedo of the map's sea ice, where ice does not follow the temperature.</summary>
    public double SeaIceAlbedo { get; init => field = Share(value, "albedo-sea-ice"); } = 0.60;

    /// <summary>The albedo of the map's snow, where ice does not follow the temperature.</summary>
    public double SnowAlbedo { get; init => field = Share(value, "albedo-snow"); } = 0.75;

    /// <summary>The temperature at which ice covers half of the ground, in °C.</summary>
    public double IceTemperature { get; init => field = Finite(value, "ice-temperature"); } = -10;

    /// <summary>The cover is (1 − tanh((T − <see cref="IceTemperature"/>) / this)) / 2. In kelvin.</summary>
    public double IceWidth { get; init => field = Positive(value, "ice-width"); } = 5;

    /// <summary>The albedo under a full cover of ice.</summary>
    public double IceAlbedo { get; init => field = Share(value, "ice-albedo"); } = 0.60;

    /// <summary>The value of a constant.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    public double this[string name] => Find(name).Get(this);

    /// <summary>A copy with one constant changed.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="value">Its value.</param>
    /// <exception cref="ArgumentException">There is no such name, or the value has no physical sense.</exception>
    public EnergyBalanceConstants With(string name, double value) => Find(name).Set(this, value);

    private static Entry Find(string name) => Array.Find(Entries, entry => entry.Name == name)
        ?? throw new ArgumentException($"There is no constant '{name}'. The constants are {string.Join(", ", Names)}.");

    private static double Finite(double value, string name) => Require(true, value, name, "finite");

    private static double Positive(double value, string name) => Require(value > 0, value, name, "above 0");

    private static double AtLeastZero(double value, string name) => Require(value >= 0, value, name, "at least 0");

    private static double Share(double value, string name) =>
        Require(value is >= 0 and <= 1, value, name, "between 0 and 1");

    private static double Require(bool holds, double value, string name, string rule) => holds && double.IsFinite(value)
        ? value
        : throw new ArgumentException(Invariant($"{name} must be {(holds ? "finite" : rule)}, not {value}."));

    private sealed record Entry(
        string Name,
        Func<EnergyBalanceConstants, double> Get,
        Func<EnergyBalanceConstants, double, EnergyBalanceConstants> Set);
}
