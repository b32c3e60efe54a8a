using System.Numerics;
using static System.FormattableString;

namespace Stepwell.Climate.EnergyBalance;

/// <summary>What a surface does to heat and light.</summary>
internal static class Materials
{
    public const double SecondsPerYear = 3.15576e7;

    /// <summary>In W yr m⁻² K⁻¹.</summary>
    public static double HeatCapacity(this EnergyBalanceConstants constants, Surface surface)
    {
        (double ground, string name) = surface switch
        {
            Surface.Land => (constants.LandCapacity, "c-land"),
            Surface.SeaIce => (constants.SeaIceCapacity, "c-sea-ice"),
            Surface.Snow => (constants.SnowCapacity, "c-snow"),
            Surface.Lake => (constants.OceanCapacity / 3, "c-ocean"),
            _ => (constants.OceanCapacity, "c-ocean"),
        };
        return constants.AirCapacity + ground > 0
            ? (constants.AirCapacity + ground) / SecondsPerYear
            : throw new ArgumentException($"c-air and {name} are both 0, so that surface holds no heat. Raise one.");
    }

    public static double Albedo(this EnergyBalanceConstants constants, Surface surface, double sinLatitude) =>
        surface switch
        {
            Surface.SeaIce => constants.SeaIceAlbedo,
            Surface.Snow => constants.SnowAlbedo,
            _ => constants.BareAlbedo(surface, sinLatitude),
        };

    /// <summary>The albedo of what lies under the map's snow and sea ice.</summary>
    public static double BareAlbedo(this EnergyBalanceConstants constants, Surface surface, double sinLatitude)
    {
        (double mean, double factor, string name) = surface is Surface.Land or Surface.Snow
            ? (constants.LandAlbedo, constants.LandAlbedoP2, "albedo-land")
            : (constants.OceanAlbedo, constants.OceanAlbedoP2, "albedo-ocean");
        (double atPole, double atEquator) = (mean + factor, mean - (factor / 2));
        return atPole is >= 0 and <= 1 && atEquator is >= 0 and <= 1
            ? mean + (factor * (((3 * sinLatitude * sinLatitude) - 1) / 2))
            : throw new ArgumentException(Invariant(
                $"{name} and {name}-p2 give an albedo of {atEquator:G4} at the equator and {atPole:G4} at the poles. ")
                + "Both must be between 0 and 1.");
    }

    /// <summary>In W m⁻² K⁻¹, on a sphere of radius 1.</summary>
    public static double Diffusivity(
        this EnergyBalanceConstants constants, Surface surface, double sinLatitude, double cosLatitude)
    {
        double atPole = surface == Surface.Ocean ? constants.OceanDiffusivity
            : sinLatitude > 0 ? constants.NorthDiffusivity
            : constants.SouthDiffusivity;
        double squared = cosLatitude * cosLatitude;
        return atPole + ((constants.EquatorDiffusivity - atPole) * squared * squared * cosLatitude);
    }

    /// <summary>The share of the ground that ice covers: (1 − tanh x) / 2, which is 1 / (1 + e^(2x)).</summary>
    public static double IceCover(this EnergyBalanceConstants constants, double temperature) =>
        1 / (1 + Math.Exp(2 * (temperature - constants.IceTemperature) / constants.IceWidth));

    /// <summary>The same for many points. One by one, the exponentials would take a third of a run.</summary>
    public static void IceCover(
        this EnergyBalanceConstants constants, ReadOnlySpan<double> temperature, Span<double> cover)
    {
        (Vector<double> middle, Vector<double> one) = (new(constants.IceTemperature), Vector<double>.One);
        int point = 0;
        for (; point + Vector<double>.Count <= cover.Length; point += Vector<double>.Count)
        {
            Vector<double> exponent = (new Vector<double>(temperature[point..]) - middle) * (2 / constants.IceWidth);
            (one / (one + Vector.Exp(exponent))).CopyTo(cover[point..]);
        }

        for (; point < cover.Length; point++)
        {
            cover[point] = constants.IceCover(temperature[point]);
        }
    }
}
