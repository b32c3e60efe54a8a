namespace Stepwell.Climate;

/// <summary>The planet's orbit, by default the Earth's today. Times are in years from the March equinox.</summary>
public sealed record Orbit
{
    /// <summary>From 0, a circle, to below 1.</summary>
    public double Eccentricity
    {
        get;
        init => field = value is >= 0 and < 1 ? value
            : throw new ArgumentException("The eccentricity must be at least 0 and below 1.");
    } = 0.016740;

    /// <summary>The tilt of the axis, in radians from 0 to π.</summary>
    public double Obliquity
    {
        get;
        init => field = value is >= 0 and <= Math.PI ? value
            : throw new ArgumentException("The obliquity must lie between 0 and π radians.");
    } = 0.409253;

    /// <summary>The Sun's true longitude when it is furthest away, in radians from the March equinox.</summary>
    public double Aphelion
    {
        get;
        init => field = double.IsFinite(value) ? value : throw new ArgumentException("The aphelion must be finite.");
    } = 1.783037;

    /// <summary>The angle that the Sun has moved along the ecliptic since the March equinox, in radians.</summary>
    /// <param name="time">In years.</param>
    public double TrueLongitude(double time)
    {
        double e = Eccentricity, beta = e / (1 + Math.Sqrt(1 - (e * e)));
        double trueAtEquinox = -Aphelion - Math.PI;
        double eccentricAtEquinox = trueAtEquinox + Excess(-beta, trueAtEquinox);
        double eccentric = SolveKepler(eccentricAtEquinox - (e * Math.Sin(eccentricAtEquinox)) + (Math.Tau * time));
        return eccentric + Excess(beta, eccentric) - trueAtEquinox;
    }

    /// <summary>
    /// The sunlight on the top of the atmosphere, averaged over a day, as a share of the solar constant.
    /// </summary>
    /// <param name="latitude">In radians.</param>
    /// <param name="time">In years.</param>
    public double Insolation(double latitude, double time) =>
        SunAt(time).DailyMean(Math.Sin(latitude), Math.Cos(latitude));

    internal Sun SunAt(double time)
    {
        double longitude = TrueLongitude(time), e = Eccentricity;
        double nearness = (1 - (e * Math.Cos(longitude - Aphelion))) / (1 - (e * e));
        double sinDeclination = Math.Sin(Obliquity) * Math.Sin(longitude);
        return new Sun(nearness * nearness, sinDeclination, Math.Sqrt(1 - (sinDeclination * sinDeclination)));
    }

    /// <summary>The true anomaly less the eccentric one; with −β, the reverse.</summary>
    private static double Excess(double beta, double anomaly) =>
        2 * Math.Atan(beta * Math.Sin(anomaly) / (1 - (beta * Math.Cos(anomaly))));

    /// <summary>E − e sin E = M by Newton's method, from Danby's start, which converges for every e below 1.</summary>
    private double SolveKepler(double meanAnomaly)
    {
        double anomaly = meanAnomaly + Math.CopySign(0.85 * Eccentricity, Math.Sin(meanAnomaly));
        double correction = 1;
        for (int iteration = 0; iteration < 50 && Math.Abs(correction) > 1e-12; iteration++)
        {
            (double sin, double cos) = Math.SinCos(anomaly);
            correction = (anomaly - (Eccentricity * sin) - meanAnomaly) / (1 - (Eccentricity * cos));
            anomaly -= correction;
        }

        return anomaly;
    }

    /// <summary>Where the Sun stands on one day. Its strength is (mean distance / distance)².</summary>
    internal readonly record struct Sun(double Strength, double SinDeclination, double CosDeclination)
    {
        public double DailyMean(double sinLatitude, double cosLatitude)
        {
            // The Sun's height over the day is steady + swing · cos(hour angle).
            double steady = sinLatitude * SinDeclination, swing = cosLatitude * CosDeclination;
            if (Math.Abs(steady) >= swing)
            {
                // Polar day or polar night.
                return Strength * Math.Max(steady, 0);
            }

            double sunset = Math.Acos(-steady / swing);
            return Strength / Math.PI * ((sunset * steady) + (swing * Math.Sin(sunset)));
        }
    }
}
