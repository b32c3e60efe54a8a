using Stepwell.Cli.Plots;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Equilibria;

/// <summary>
/// Draws a bifurcation diagram, with a panel for each output and state and for the mean of each large array. Of one
/// equilibrium it draws the arrays, and the other values side by side.
/// </summary>
internal sealed class EquilibriumPlot
{
    private const int MostPanels = 6, MostValues = 30, LargestSmallArray = 4;

    private static readonly (BranchPointKind Kind, string Name, string Color)[] Marks =
    [
        (BranchPointKind.Fold, "fold", "#d62728"),
        (BranchPointKind.Hopf, "Hopf point", "#2ca02c"),
        (BranchPointKind.Other, "other change", "#202020"),
    ];

    private readonly EquilibriumResult result;
    private readonly string[] names;
    private readonly double[][] values;
    private readonly Panel[] panels;

    public EquilibriumPlot(EquilibriumResult result, Columns columns, string title)
    {
        (this.result, names) = (result, columns.Names);
        values = Array.ConvertAll(result.Rows, row => columns.Pick(row.State, row.Outputs).ToArray());
        Quantity[] all =
        [
            .. Quantity.Gather(names).OrderByDescending(quantity => columns.IsOutput(quantity.Columns[0]))
                .SelectMany(quantity => quantity.Columns.Length > LargestSmallArray ? [quantity]
                    : quantity.Columns.Select(column => new Quantity(names[column], [], [column]))),
        ];
        int[] lone = [.. all.Where(quantity => quantity.Ranges.Length == 0).Select(quantity => quantity.Columns[0])];
        Panel[] wanted = result.Followed is null
            ? [.. lone.Chunk(MostValues).Select(some => SideBySide(some, title)), .. all.SelectMany(AtRest)]
            : [.. all.Take(MostPanels + 1).Select((quantity, k) => Diagram(quantity, k == 0 ? title : ""))];
        (panels, LeavesSomeOut) = ([.. wanted.Take(MostPanels)], wanted.Length > MostPanels);
    }

    public bool LeavesSomeOut { get; }

    public void Save(string path)
    {
        bool isWide = panels.Length > 3;
        new Figure(panels) { Columns = isWide ? 2 : 1, PanelWidth = isWide ? 640 : 900 }.Save(path);
    }

    private LineChart Diagram(Quantity quantity, string title)
    {
        EquilibriumRow[] rows = result.Rows;
        double[] x = Array.ConvertAll(rows, row => row.Parameter);
        double[] y = Array.ConvertAll(values, row => quantity.Columns.Average(column => row[column]));

        // A special point has the lower count of its two sides, so a piece is stable only if both of its ends are.
        Curve Pieces(bool stable)
        {
            int[] points = [.. Enumerable.Range(0, rows.Length - 1)
                .Where(k => (rows[k].UnstableModes + rows[k + 1].UnstableModes == 0) == stable)];
            int[] path =
                [.. points.SelectMany((k, n) => n > 0 && points[n - 1] == k - 1 ? [k + 1] : new[] { -1, k, k + 1 })];
            Curve line = Through(stable ? "stable" : "unstable", path);
            return line with { Color = LineChart.ColorOf(0), Dashed = !stable, IsPlain = true };
        }

        Curve Through(string name, int[] path) => new(
            name, [.. path.Select(k => k < 0 ? double.NaN : x[k])], [.. path.Select(k => k < 0 ? double.NaN : y[k])]);
        int[] Where(BranchPointKind kind) => [.. Enumerable.Range(0, rows.Length).Where(k => rows[k].Kind == kind)];
        IEnumerable<Curve> marks =
            Marks.Select(mark => Through(mark.Name, Where(mark.Kind)) with { IsScatter = true, Color = mark.Color });
        Curve[] lines = rows.Length == 1 ? [Through("", [0])] : [Pieces(stable: true), Pieces(stable: false), .. marks];
        return new LineChart(Array.FindAll(lines, line => line.X.Length > 0))
        {
            Title = title,
            XLabel = result.Followed!,
            YLabel = quantity.Ranges.Length == 0 ? quantity.Name : $"mean of {quantity.Name}",
        };
    }

    private IEnumerable<Panel> AtRest(Quantity quantity)
    {
        if (quantity.Ranges.Length == 0)
        {
            return [];
        }

        var array = new ArrayHistory(quantity) { Moment = "equilibrium" };
        array.Add(0, values[0]);
        return array.Panels(new AxisMap(IsLog: false));
    }

    private LineChart SideBySide(int[] columns, string title)
    {
        double[] places = [.. columns.Select((_, k) => k + 1.0)];
        var points = new Curve("", places, Array.ConvertAll(columns, column => values[0][column])) { IsScatter = true };
        return new LineChart(points)
        {
            Title = $"{title} at equilibrium",
            XScale = AxisScale.Linear,
            XLimits = (0.5, places.Length + 0.5),
            Decorate = plot => plot.Axes.Bottom.SetTicks(places, Array.ConvertAll(columns, column => names[column])),
        };
    }
}
