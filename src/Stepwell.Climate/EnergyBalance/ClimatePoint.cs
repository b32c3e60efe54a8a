namespace Stepwell.Climate;

/// <summary>The annual cycle at one value along a <see cref="ClimateBranch"/>.</summary>
public sealed class ClimatePoint
{
    internal ClimatePoint(double value, ModelYear year)
    {
        (Value, AnnualMean) = (value, year.AnnualMean);
        IceCover = year.IceCover.Count > 0 ? year.IceCover.Average() : null;
        SiteMean = year.Site.Count > 0 ? year.Site.Average() : null;
    }

    /// <summary>The value of the setting that is followed.</summary>
    public double Value { get; }

    /// <summary>The mean temperature over the globe and the year, in °C.</summary>
    public double AnnualMean { get; }

    /// <summary>The mean share of the globe under ice; null unless the model has ice.</summary>
    public double? IceCover { get; }

    /// <summary>The annual mean at <see cref="EnergyBalanceOptions.Site"/>; null without one.</summary>
    public double? SiteMean { get; }
}
