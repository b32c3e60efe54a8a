namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// What a surface does to heat and light, with the values of the Cologne course "Introduction to climate modeling"
/// (Gassner, Rueda-Ramírez and others), after Zhuang, North and Stevens, SoftwareX 6 (2017).
/// </summary>
internal static class Materials
{
    public const double SecondsPerYear = 3.15576e7;

    /// <summary>In W yr m⁻² K⁻¹. Each part is density times specific heat times depth.</summary>
    public static double HeatCapacity(Surface surface)
    {
        const double Air = 1.225 * 1000 * 3850;
        double ground = surface switch
        {
            Surface.Land => 1350 * 750 * 1,
            Surface.SeaIce => 917 * 2000 * 1.5,
            Surface.Snow => 400 * 880 * 0.5,
            _ => 1030 * 4000 * 70,
        };
        return (Air + ground) / SecondsPerYear;
    }

    public static double Albedo(Surface surface, double sinLatitude)
    {
        double legendre = ((3 * sinLatitude * sinLatitude) - 1) / 2;
        return surface switch
        {
            Surface.Land => 0.30 + (0.12 * legendre),
            Surface.SeaIce => 0.60,
            Surface.Snow => 0.75,
            _ => 0.29 + (0.12 * legendre),
        };
    }

    /// <summary>In W m⁻² K⁻¹, on a sphere of radius 1.</summary>
    public static double Diffusivity(Surface surface, double sinLatitude, double cosLatitude)
    {
        const double AtEquator = 0.65;
        double atPole = surface == Surface.Ocean ? 0.40 : sinLatitude > 0 ? 0.28 : 0.20;
        double squared = cosLatitude * cosLatitude;
        return atPole + ((AtEquator - atPole) * squared * squared * cosLatitude);
    }
}
