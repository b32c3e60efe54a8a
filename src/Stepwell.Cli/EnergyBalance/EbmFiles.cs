using Stepwell.Cli.Files;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>Writes the results of the energy balance model as CSV and NetCDF.</summary>
internal static class EbmFiles
{
    private const double DaysPerYear = 365.25;

    /// <summary>A row for each step of the cycle or, after a CO2 record, for each of its years.</summary>
    public static void WriteMeans(OutputFile file, EbmResult result)
    {
        Region[] regions = result.Ice is { } ice ? [.. result.Regions, ice] : result.Regions;
        (string Name, double[] Values)[] columns = result.Options.Co2Series is { } series
            ? [("year", result.Years), ("co2", [.. series.Values]), .. regions.Select(r => (r.Key, r.History))]
            : [("t", result.Times), .. regions.Select(region => (region.Key, region.Cycle))];
        var csv = new CsvWriter(file, columns.Select(column => column.Name));
        for (int row = 0; row < columns[0].Values.Length; row++)
        {
            csv.Write(Array.ConvertAll(columns, column => column.Values[row])).EndRow();
        }
    }

    public static void WriteMap(OutputFile file, EbmResult result)
    {
        Geography geography = result.Model.Geography;
        (double[] mean, double[] least, double[] most) = result.Year.Temperatures();
        double[]? ice = result.Year.MeanIce();
        string[] header = ["latitude", "longitude", "surface", "mean", "min", "max"];
        var csv = new CsvWriter(file, ice is null ? header : [.. header, "iceCover"]);
        for (int i = 0; i < mean.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, geography.Columns);
            csv.Write([geography.Latitude(row), geography.Longitude(column), (int)geography[row, column]]);
            csv.Write([mean[i], least[i], most[i]]).Write(ice is null ? [] : [ice[i]]).EndRow();
        }
    }

    public static void WriteNetCdf(OutputFile file, EbmResult result)
    {
        var netCdf = new NetCdfWriter(file, Layout(result));
        double[] times = result.Times;
        foreach (int step in result.IsMean ? Enumerable.Range(0, times.Length) : result.Year.MapSteps())
        {
            netCdf.Write(times[step] * DaysPerYear);
            netCdf.Write(Array.ConvertAll(result.Regions, region => region.Cycle[step]));
            netCdf.Write(result.IsMean ? [] : result.Year.Map(step));
            netCdf.Write(result.IsMean || !result.Model.HasIce ? [] : result.Year.IceMap(step)).EndRecord();
        }
    }

    private static NetCdfLayout Layout(EbmResult result)
    {
        var layout = new NetCdfLayout(result.Title);
        (EnergyBalanceModel model, Orbit orbit) = (result.Model, result.Model.Orbit);
        layout.Attributes.AddRange(
            ("steps_per_year", result.Options.StepsPerYear),
            ("solar_constant", model.SolarConstant),
            ("eccentricity", orbit.Eccentricity),
            ("obliquity_degrees", double.RadiansToDegrees(orbit.Obliquity)),
            ("aphelion_degrees", double.RadiansToDegrees(orbit.Aphelion)));
        layout.Attributes.AddRange(
            EbmFlags.Changed(model).Select(name => (name.Replace('-', '_'), (object)model.Constants[name])));
        if (result.Options.Site is var (north, east))
        {
            layout.Attributes.AddRange(("site_latitude", north), ("site_longitude", east));
        }

        // The model has no calendar; CF wants one, and that of 2000 is as good as any.
        string equinox = $"days since {(result.Years is [.., >= 1700 and <= 2200 and var last] ? last : 2000)}-03-20";
        NetCdfDimension time = layout.AddTime("time", ("long_name", "time from the March equinox"), ("units", equinox));
        foreach (Region region in result.Regions)
        {
            layout.AddRecorded($"{region.Key}_mean", [time], Celsius($"{region.Key} mean temperature"));
        }

        if (!result.IsMean)
        {
            AddMaps(layout, time, model);
        }

        if (result.Options.Co2Series is { } series)
        {
            NetCdfDimension year = layout.AddCoordinate("year", result.Years, ("long_name", "calendar year"));
            layout.AddFixed("co2", [year], [.. series.Values], ("long_name", "annual mean CO2"), ("units", "ppm"));
            foreach (Region region in result.Regions)
            {
                layout.AddFixed(
                    $"{region.Key}_annual_mean", [year], region.History, Celsius($"{region.Key} annual mean"));
            }
        }

        return layout;
    }

    private static void AddMaps(NetCdfLayout layout, NetCdfDimension time, EnergyBalanceModel model)
    {
        Geography geography = model.Geography;
        IEnumerable<int> rows = Enumerable.Range(0, geography.Rows), columns = Enumerable.Range(0, geography.Columns);
        NetCdfDimension latitude = layout.AddCoordinate(
            "lat", [.. rows.Select(geography.Latitude)], ("standard_name", "latitude"), ("units", "degrees_north"));
        NetCdfDimension longitude = layout.AddCoordinate(
            "lon", [.. columns.Select(geography.Longitude)], ("standard_name", "longitude"), ("units", "degrees_east"));
        layout.AddRecorded(
            "temperature",
            [time, latitude, longitude],
            [("standard_name", "surface_temperature"), .. Celsius("temperature")]);
        if (model.HasIce)
        {
            layout.AddRecorded(
                "ice_cover", [time, latitude, longitude], [("long_name", "share under ice"), ("units", "1")]);
        }

        double[] codes = [.. from row in rows from column in columns select (double)geography[row, column]];
        bool hasLakes = codes.Contains((double)Surface.Lake);
        layout.AddFixed(
            "surface",
            [latitude, longitude],
            codes,
            ("flag_values", hasLakes ? [1, 2, 3, 4, 5] : new double[] { 1, 2, 3, 5 }),
            ("flag_meanings", hasLakes ? "land sea_ice snow lake ocean" : "land sea_ice snow ocean"));
    }

    private static (string, object)[] Celsius(string name) => [("long_name", name), ("units", "degC")];
}
