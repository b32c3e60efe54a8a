namespace Stepwell.Climate.Slice;

/// <summary>A test case for the slice, in SI units.</summary>
internal sealed record AtmosphereCase(string Title, double Duration, double West, double Width, double Height)
{
    /// <summary>Skamarock and Klemp, Mon. Wea. Rev. 122 (1994) 2623.</summary>
    public static AtmosphereCase GravityWave => new("Gravity wave", 3000, West: 0, Width: 300e3, Height: 10e3)
    {
        BuoyancyFrequency = 0.01,
        Wind = 20,
        IsNearlyLinear = true,
        Speed = (20, 0),
        Theta = (x, z, _) => 0.01 * Math.Sin(Math.PI * z / 10e3) / (1 + Math.Pow((x - 100e3) / 5e3, 2)),
        UsualStep = (dx, _) => Math.Min(0.012 * dx, 20),
    };

    /// <summary>
    /// Straka and others, Int. J. Numer. Methods Fluids 17 (1993) 1. The bubble is cold in temperature.
    /// </summary>
    public static AtmosphereCase DensityCurrent =>
        new("Density current", 900, West: -25.6e3, Width: 51.2e3, Height: 6.4e3)
        {
            Viscosity = 75,
            Speed = (40, 20),
            Theta = (x, z, exner) =>
                -7.5 * (1 + double.CosPi(Math.Min(double.Hypot(x / 4e3, (z - 3e3) / 2e3), 1))) / exner,
            UsualStep = (dx, dz) => Math.Min(0.0075 * Math.Min(dx, dz), 5),
        };

    public double BuoyancyFrequency { get; init; }

    public double Wind { get; init; }

    public double Viscosity { get; init; }

    /// <summary>Whether the anomaly is so weak that the slow part holds no vertical sound to speak of.</summary>
    public bool IsNearlyLinear { get; init; }

    /// <summary>The strongest winds that the run will see.</summary>
    public (double U, double W) Speed { get; init; }

    /// <summary>The initial θ' from x, z and the Exner pressure.</summary>
    public required Func<double, double, double, double> Theta { get; init; }

    /// <summary>A step that resolves the flow on a grid of Δx by Δz.</summary>
    public required Func<double, double, double> UsualStep { get; init; }
}
