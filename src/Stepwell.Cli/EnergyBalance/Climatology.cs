using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>What the maps of a year come to at each point, row after row from the North Pole.</summary>
internal static class Climatology
{
    /// <summary>The steps for which there is a map.</summary>
    public static IEnumerable<int> MapSteps(this ModelYear year) =>
        Enumerable.Range(0, year.North.Count).Where(k => k % year.MapStride == 0);

    /// <summary>The annual mean and the extremes of the temperature.</summary>
    public static (double[] Mean, double[] Least, double[] Most) Temperatures(this ModelYear year)
    {
        (double[] mean, double[] least, double[] most) = (new double[year.Map(0).Length], year.Map(0), year.Map(0));
        int count = year.MapSteps().Count();
        foreach (double[] map in year.MapSteps().Select(year.Map))
        {
            for (int i = 0; i < map.Length; i++)
            {
                mean[i] += map[i] / count;
                (least[i], most[i]) = (Math.Min(least[i], map[i]), Math.Max(most[i], map[i]));
            }
        }

        return (mean, least, most);
    }

    /// <summary>The annual mean of the ice cover; null if the model has no ice.</summary>
    public static double[]? MeanIce(this ModelYear year)
    {
        double[][] maps = year.IceCover.Count == 0 ? [] : [.. year.MapSteps().Select(year.IceMap)];
        return maps.Length == 0 ? null : [.. maps[0].Select((_, i) => maps.Average(map => map[i]))];
    }
}
