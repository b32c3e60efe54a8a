namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// F = (1 − albedo) S − A at each unknown. With ice, albedo = bare + (ice's − bare) cover(T): the ice of Budyko and
/// Sellers, with its step smoothed.
/// </summary>
internal sealed class Heating
{
    private readonly EnergyBalanceModel model;
    private readonly SphereGrid grid;

    // 1 − albedo with no cover, and what a full cover takes off that. At the mean level, each row's part of the mean.
    private readonly double[] absorbed, reflected;
    private double emission;

    public Heating(EnergyBalanceModel model, SphereGrid grid)
    {
        (this.model, this.grid) = (model, grid);
        EnergyBalanceConstants constants = model.Constants;
        double[] albedo = grid.Tabulate((surface, row) => model.HasIce
            ? constants.BareAlbedo(surface, grid.SinLatitude[row])
            : constants.Albedo(surface, grid.SinLatitude[row]));
        absorbed = Shares(Array.ConvertAll(albedo, bare => 1 - bare));
        reflected = model.HasIce ? Shares(Array.ConvertAll(albedo, bare => constants.IceAlbedo - bare)) : [];
        SetCo2(model.Co2);
    }

    private bool IsMean => model.Level == EnergyBalanceLevel.Mean;

    /// <summary>Sets A, the outgoing radiation at 0 °C.</summary>
    public void SetCo2(double ppm) => emission = model.Constants.Emission - (5.35 * Math.Log(ppm / 315));

    public void Evaluate(double t, ReadOnlySpan<double> temperature, Span<double> heating)
    {
        Orbit.Sun sun = model.Orbit.SunAt(t);
        Span<double> cover = stackalloc double[grid.Columns];
        heating.Fill(-emission);
        for (int row = 0; row < grid.Rows; row++)
        {
            (double sunlight, Range shares, Range points) = Row(sun, row);
            Span<double> sums = heating[points], taken = absorbed.AsSpan(shares);
            if (model.HasIce)
            {
                ReadOnlySpan<double> lost = reflected.AsSpan(shares);
                model.Constants.IceCover(temperature[points], cover[..sums.Length]);
                for (int k = 0; k < sums.Length; k++)
                {
                    sums[k] += sunlight * (taken[k] - (lost[k] * cover[k]));
                }
            }
            else
            {
                for (int k = 0; k < sums.Length; k++)
                {
                    sums[k] += sunlight * taken[k];
                }
            }
        }
    }

    /// <summary>∂F/∂T of a model with ice, which is diagonal: the ice-albedo feedback, in W m⁻² K⁻¹.</summary>
    public void Differentiate(double t, ReadOnlySpan<double> temperature, Span<double> feedback)
    {
        Orbit.Sun sun = model.Orbit.SunAt(t);
        Span<double> cover = stackalloc double[grid.Columns];
        feedback.Clear();
        for (int row = 0; row < grid.Rows; row++)
        {
            (double sunlight, Range shares, Range points) = Row(sun, row);
            Span<double> sums = feedback[points], lost = reflected.AsSpan(shares);
            model.Constants.IceCover(temperature[points], cover[..sums.Length]);
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] += sunlight * lost[k] * 2 * cover[k] * (1 - cover[k]) / model.Constants.IceWidth;
            }
        }
    }

    /// <summary>A row's sunlight, and where its shares and its unknowns stand.</summary>
    private (double Sunlight, Range Shares, Range Points) Row(Orbit.Sun sun, int row)
    {
        double sunlight = model.SolarConstant * sun.DailyMean(grid.SinLatitude[row], grid.CosLatitude[row]);
        return IsMean ? (sunlight, row..(row + 1), ..) : (sunlight, grid.RowRange(row), grid.RowRange(row));
    }

    private double[] Shares(double[] field) =>
        IsMean ? [.. Enumerable.Range(0, grid.Rows).Select(row => grid.RowIntegral(field, row))] : field;
}
