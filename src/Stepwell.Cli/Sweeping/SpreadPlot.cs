using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Sweeping;

/// <summary>
/// Draws how far the members that succeeded lie apart, from a random sample of bounded size: percentiles over time, or
/// the end values against the one varied name, or else their distribution. A sweep over two names is a map.
/// </summary>
internal sealed class SpreadPlot(string[] columns, string[] varied, int[] varying)
{
    private const int MostPanels = 12;
    private const int MostMembers = 1000;
    private const int MostTimes = 200;

    private static readonly (string Name, double Part, string Color)[] Percentiles =
    [
        ("highest", 1, "#A0A0A0"), ("95 %", 0.95, "#6BAED6"), ("median", 0.5, "#08519C"), ("5 %", 0.05, "#6BAED6"),
        ("lowest", 0, "#A0A0A0"),
    ];

    private readonly List<(double Varied, double[][] Rows)> sample = [];
    private readonly Random random = new(1);
    private readonly int panelCount = Math.Min(columns.Length, MostPanels);

    private readonly ResponseMap? map = varying is [int across, int up]
        ? new(varied, across, up, columns, Math.Min(columns.Length, MostPanels))
        : null;

    private long seen;
    private int? rowSpacing;

    public bool IsEmpty => sample.Count == 0 || panelCount == 0;

    public bool LeavesSomeOut => columns.Length > MostPanels;

    public void Add(double[] values, MemberResult result)
    {
        map?.Add(values, result);
        if (result.Status != SolveStatus.Success || result.Rows.Length == 0)
        {
            return;
        }

        // Reservoir sampling: each member so far is in the sample with the same chance.
        long place = seen++ < MostMembers ? sample.Count : random.NextInt64(seen);
        if (place == sample.Count && place < MostMembers)
        {
            sample.Add((values[0], Thin(result.Rows)));
        }
        else if (place < MostMembers)
        {
            sample[(int)place] = (values[0], Thin(result.Rows));
        }
    }

    public void Draw(string path, string model)
    {
        bool hasHistory = sample.Exists(member => member.Rows.Length > 1);
        string title = seen > sample.Count
            ? $"{model}: {sample.Count:N0} of {seen:N0} members"
            : $"{model}: {seen:N0} members";
        Panel[] maps = map?.Panels(model) ?? [];
        if (map is not null && !hasHistory)
        {
            int inRow = panelCount == 4 ? 2 : 3;
            new Figure(maps) { Columns = inRow, PanelWidth = 600, PanelHeight = 460 }.Save(path);
            return;
        }

        Panel[] panels =
        [
            .. Enumerable.Range(1, panelCount).Select(column =>
                new LineChart(hasHistory ? OverTime(column)
                    : [varied.Length == 1 ? Response(column) : Distribution(column)])
                {
                    Title = column == 1 ? title : "",
                    XLabel = hasHistory ? "t" : varied.Length == 1 ? varied[0] : "percent of members",
                    YLabel = hasHistory ? columns[column - 1] : $"{columns[column - 1]} at the end",
                    XScale = hasHistory ? AxisScale.Auto : SpansDecades() ? AxisScale.Log : AxisScale.Linear,
                }),
        ];
        int across = panelCount > 6 ? 3 : panelCount > 3 ? 2 : 1;
        if (map is not null)
        {
            // Each history has the map of its end beside it.
            panels = [.. panels.Zip(maps).SelectMany(pair => new[] { pair.First, pair.Second })];
            across = panelCount > 3 ? 4 : 2;
        }

        new Figure(panels) { Columns = across, PanelWidth = across > 1 ? 600 : 900 }.Save(path);
    }

    /// <summary>Whether the values of the one varied name crowd near zero on a linear axis.</summary>
    private bool SpansDecades()
    {
        double[] values = [.. sample.Select(member => member.Varied).Order()];
        return varied.Length == 1 && values[0] > 0 && values[values.Length / 2] < 0.25 * values[^1];
    }

    private double[][] Thin(double[] all)
    {
        double[][] rows = [.. all.Chunk(1 + columns.Length)];
        rowSpacing ??= 1 + (rows.Length / MostTimes);
        return [.. rows.Where((_, k) => k % rowSpacing == 0 || k == rows.Length - 1)
            .Select(row => row[..(1 + panelCount)])];
    }

    /// <summary>Members may end at times of their own, which few others share and which are left out.</summary>
    private Curve[] OverTime(int column)
    {
        IGrouping<double, double>[] all =
            [.. sample.SelectMany(member => member.Rows).GroupBy(row => row[0], row => row[column])];
        (double Time, double[] Values)[] times =
        [
            .. all.Where(time => time.Count() > sample.Count / 10)
                .OrderBy(time => time.Key)
                .Select(time => (time.Key, time.Order().ToArray())),
        ];
        return Array.ConvertAll(Percentiles, percentile => new Curve(
            percentile.Name,
            Array.ConvertAll(times, time => time.Time),
            Array.ConvertAll(times, time => time.Values[(int)Math.Round(percentile.Part * (time.Values.Length - 1))]))
        {
            Color = percentile.Color,
            Dashed = percentile.Part is 0 or 1,
        });
    }

    private Curve Response(int column)
    {
        (double Varied, double[][] Rows)[] sorted = [.. sample.OrderBy(member => member.Varied)];
        return new Curve("", Array.ConvertAll(sorted, m => m.Varied), Array.ConvertAll(sorted, m => m.Rows[0][column]));
    }

    private Curve Distribution(int column) => new(
        "",
        [.. sample.Select((_, k) => 100 * (k + 0.5) / sample.Count)],
        [.. sample.Select(member => member.Rows[0][column]).Order()]);
}
