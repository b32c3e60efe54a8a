using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Solving;

/// <summary>
/// Draws a solution from its rows as they stream by, in bounded memory. Lines share a panel where they can all be
/// seen in it; a large array gets panels of its own.
/// </summary>
internal sealed class SolutionPlot
{
    private const int LinesPerPanel = 10;
    private const int MostLines = 80;
    private const int MostArrays = 4;

    /// <summary>On a linear axis, a line this much smaller than the largest moves to another panel.</summary>
    private const double Dwarfed = 0.03;

    private readonly Columns columns;
    private readonly (int Column, StreamedCurve Curve)[] lines;
    private readonly ArrayHistory[] arrays;

    public SolutionPlot(Columns columns)
    {
        this.columns = columns;
        ILookup<bool, Quantity> isLarge =
            Quantity.Gather(columns.Names).ToLookup(quantity => quantity.Columns.Length > LinesPerPanel);
        int[] lone = [.. isLarge[false].SelectMany(quantity => quantity.Columns)];
        lines = [.. lone.Take(MostLines).Select(column => (column, new StreamedCurve(columns.Names[column])))];
        arrays = [.. isLarge[true].Take(MostArrays).Select(array => new ArrayHistory(array))];
        LeavesSomeOut = lone.Length > MostLines || isLarge[true].Count() > MostArrays;
    }

    public bool LeavesSomeOut { get; }

    public double? LatestTime { get; private set; }

    public bool IsEmpty => LatestTime is null || columns.Names.Length == 0;

    public void Add(double time, ReadOnlySpan<double> row)
    {
        LatestTime = time;
        foreach ((int column, StreamedCurve curve) in lines)
        {
            curve.Add(time, row[column]);
        }

        foreach (ArrayHistory array in arrays)
        {
            array.Add(time, row);
        }
    }

    public Panel[] Panels(string title)
    {
        ILookup<bool, Curve> isOutput = lines.ToLookup(l => columns.IsOutput(l.Column), l => l.Curve.ToCurve());
        AxisMap time = AxisMap.ForX(AxisScale.Auto, [.. isOutput[false], .. isOutput[true]]);
        bool hasMap = arrays.Any(array => array.IsVector);
        IEnumerable<Panel> charts = isOutput.SelectMany(Share).Select((lines, i) => new LineChart(lines)
        {
            Title = i == 0 ? title : "",
            XLabel = "t",
            XScale = time.IsLog ? AxisScale.Log : AxisScale.Linear,
            XLimits = time.IsLog ? (time.Floor, lines[0].X[^1])
                : hasMap && lines[0].X[0] != lines[0].X[^1] ? (lines[0].X.Min(), lines[0].X.Max())
                : null,
        });
        return [.. arrays.SelectMany(array => array.Panels(time)), .. charts];
    }

    /// <summary>One line for each column and each large array, with the label of the axis that it runs along.</summary>
    public (string Axis, Curve Curve)[] Traces() =>
    [
        .. lines.Select(line => ("t", line.Curve.ToCurve())),
        .. arrays.Select(array => ($"i of {array.Name}", array.LatestProfile())),
    ];

    public void Draw(string path, string title)
    {
        Panel[] panels = Panels(title);
        bool isWide = panels.Length > 3 || (arrays.Length > 0 && panels.Length > 1);
        new Figure(panels) { Columns = isWide ? 2 : 1, PanelWidth = isWide ? 640 : 900 }.Save(path);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(LatestTime ?? double.NaN);
        Array.ForEach(lines, line => line.Curve.Save(writer));
        Array.ForEach(arrays, array => array.Save(writer));
    }

    public void Restore(BinaryReader reader)
    {
        LatestTime = reader.ReadDouble() is not double.NaN and double time ? time : null;
        Array.ForEach(lines, line => line.Curve.Restore(reader));
        Array.ForEach(arrays, array => array.Restore(reader));
    }

    /// <summary>Shares lines out among panels, with those of like size together.</summary>
    private static IEnumerable<Curve[]> Share(IEnumerable<Curve> lines)
    {
        List<Curve> all = [.. lines];
        List<Curve> left = [.. all.OrderByDescending(Size)];
        int perPanel = (int)Math.Ceiling(all.Count / Math.Ceiling((double)all.Count / LinesPerPanel));
        List<Curve[]> panels = [];
        while (left.Count > 0)
        {
            Curve[] panel = [.. left.Take(perPanel)];
            if (!AxisMap.ForY(AxisScale.Auto, panel).IsLog)
            {
                panel = [.. panel.Where(line => Size(line) == 0 || Size(line) >= Dwarfed * Size(left[0]))];
            }

            left.RemoveAll(panel.Contains);
            panels.Add([.. panel.OrderBy(all.IndexOf)]);
        }

        return panels.OrderBy(panel => all.IndexOf(panel[0]));
    }

    private static double Size(Curve line) => line.Y.Max(Math.Abs);
}
