using Stepwell.Climate.EnergyBalance;

namespace Stepwell.Climate;

/// <summary>
/// The temperatures of one year, in degrees Celsius, at t = k/N for k = 0 .. N − 1 from the March equinox.
/// </summary>
public sealed class ModelYear
{
    // The maps of a year hold at most this many numbers, unless that would leave fewer than twelve maps.
    private const int MostValues = 4_000_000, MostMaps = 400;

    private readonly HeatEquation equation;
    private readonly double[] north, south, site, ice, cover;
    private readonly (double, double)? place;
    private readonly double[][] maps;

    internal ModelYear(HeatEquation equation, int steps, (double, double)? place = null)
    {
        (this.equation, this.place) = (equation, place);
        (north, south) = (new double[steps], new double[steps]);
        site = place is null ? [] : new double[steps];
        (ice, cover) = equation.Model.HasIce ? (new double[steps], new double[equation.Size]) : ([], []);
        int wanted = Math.Clamp(MostValues / equation.Size, 12, MostMaps);
        MapStride = (steps + wanted - 1) / wanted;
        maps = [.. Enumerable.Range(0, ((steps - 1) / MapStride) + 1).Select(_ => new double[equation.Size])];
    }

    /// <summary>The area mean at each time.</summary>
    public IReadOnlyList<double> Global => [.. north.Zip(south, (n, s) => (n + s) / 2)];

    /// <summary>The area mean of the northern hemisphere. At the mean level it is the global one.</summary>
    public IReadOnlyList<double> North => north;

    /// <summary>The area mean of the southern hemisphere. At the mean level it is the global one.</summary>
    public IReadOnlyList<double> South => south;

    /// <summary>The temperature at <see cref="EnergyBalanceOptions.Site"/>; empty without one.</summary>
    public IReadOnlyList<double> Site => site;

    /// <summary>The share of the globe under ice at each time; empty unless the model has ice.</summary>
    public IReadOnlyList<double> IceCover => ice;

    /// <summary>The average of <see cref="Global"/>.</summary>
    public double AnnualMean => (north.Average() + south.Average()) / 2;

    /// <summary>
    /// There is a map for each k that is a multiple of this. It is 1 unless steps or points are very many.
    /// </summary>
    public int MapStride { get; }

    /// <summary>The temperature at every point of the geography, row after row from the North Pole.</summary>
    /// <param name="step">k, a multiple of <see cref="MapStride"/>.</param>
    public double[] Map(int step)
    {
        if (step < 0 || step >= north.Length || step % MapStride != 0)
        {
            throw new ArgumentOutOfRangeException(
                nameof(step), $"Maps are kept for multiples of {MapStride} below {north.Length}.");
        }

        SphereGrid grid = equation.Grid;
        double[] unknowns = maps[step / MapStride], map = new double[grid.Rows * grid.Columns];
        for (int k = 0; k < map.Length; k++)
        {
            map[k] = unknowns[equation.IsMean ? 0 : grid.Index(k / grid.Columns, k % grid.Columns)];
        }

        return map;
    }

    /// <summary>The share of the ground under ice at every point of <see cref="Map"/>, in a model with ice.</summary>
    /// <param name="step">k, a multiple of <see cref="MapStride"/>.</param>
    public double[] IceMap(int step) => equation.Model.HasIce
        ? Array.ConvertAll(Map(step), equation.Model.Constants.IceCover)
        : throw new InvalidOperationException("The model has no ice that follows the temperature. Set HasIce.");

    /// <summary>The arrays that a checkpoint has to hold.</summary>
    internal double[][] Contents => [north, south, .. maps, site, ice];

    /// <summary>Integrates and records a year, from a state one step before the equinox.</summary>
    internal void Integrate(Integrator integrator, ReadOnlySpan<double> start)
    {
        int steps = north.Length;
        integrator.Reset(-1.0 / steps, start);
        for (int step = 0; step < steps; step++)
        {
            integrator.AdvanceTo(step == steps - 1 ? 1 - (1.0 / steps) : (double)step / steps);
            Record(step, integrator.State);
        }
    }

    internal void Record(int step, ReadOnlySpan<double> temperature)
    {
        (north[step], south[step]) = equation.IsMean
            ? (temperature[0], temperature[0])
            : equation.Grid.HemisphereMeans(temperature);
        if (place is { } angles)
        {
            site[step] = equation.IsMean ? temperature[0] : equation.Grid.Interpolate(temperature, angles);
        }

        if (equation.Model.HasIce)
        {
            equation.Model.Constants.IceCover(temperature, cover);
            ice[step] = equation.Mean(cover);
        }

        if (step % MapStride == 0)
        {
            temperature.CopyTo(maps[step / MapStride]);
        }
    }
}
