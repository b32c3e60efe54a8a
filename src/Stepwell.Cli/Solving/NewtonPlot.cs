using ScottPlot.TickGenerators;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>
/// Draws Newton's convergence twice: against the iteration, where linear convergence is a straight line, and each size
/// against the one before, where the slope is the order.
/// </summary>
internal sealed class NewtonPlot(IReadOnlyList<NewtonHistory> runs)
{
    private readonly bool hasResiduals =
        runs.SelectMany(Solves).SelectMany(solve => solve).All(iterate => iterate.Residual is not null);

    private string Quantity => hasResiduals ? "residual" : "increment";

    public Figure ToFigure(string model) =>
        new(Histories(model), Orders()) { Columns = 2, PanelWidth = 720, PanelHeight = 480 };

    private static IEnumerable<NewtonIterate[]> Solves(NewtonHistory run) => run.Sample.Append(run.Longest);

    private static Curve Guide(double top, double decades, int slope, string color) =>
        new($"slope {slope}", [top * Math.Pow(10, -decades / slope), top], [top * Math.Pow(10, -decades), top])
        {
            Dashed = true,
            Color = color,
        };

    private double Size(NewtonIterate iterate) => hasResiduals ? iterate.Residual!.Value : iterate.Increment;

    private LineChart Histories(string model)
    {
        Curve Line(string name, NewtonIterate[] solve, int color) =>
            new(name, Array.ConvertAll(solve, iterate => (double)iterate.Iteration), Array.ConvertAll(solve, Size))
            {
                Color = LineChart.ColorOf(color),
                IsFaint = name == "",
                Markers = name != "",
            };

        return new(
        [
            .. runs.SelectMany((run, k) => run.Sample.Select(solve => Line("", solve, k))),
            .. runs.Select((run, k) => Line(run.Name, run.Longest, k)).Where(line => line.X.Length > 0),
        ])
        {
            Title = $"{model}: the longest solve, and a sample",
            XLabel = "Newton iteration",
            YLabel = $"{Quantity}, in tolerances",
            XScale = AxisScale.Linear,
            YScale = AxisScale.Log,
            Decorate = plot => plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true },
        };
    }

    private LineChart Orders()
    {
        Curve[] clouds = [.. runs.Select(Cloud).Where(cloud => cloud.X.Length > 0)];
        double[] sizes =
            [.. clouds.SelectMany(cloud => cloud.X.Concat(cloud.Y)).Where(size => size > 0 && double.IsFinite(size))];
        (double top, double decades) = sizes.Length > 0 ? (sizes.Max(), Math.Log10(sizes.Max() / sizes.Min())) : (1, 1);
        return new([.. clouds, Guide(top, decades, slope: 1, "#A0A0A0"), Guide(top, decades, slope: 2, "#202020")])
        {
            Title = "The slope is the order",
            XLabel = Quantity,
            YLabel = $"next {Quantity}",
            XScale = AxisScale.Log,
            YScale = AxisScale.Log,
        };
    }

    private Curve Cloud(NewtonHistory run, int color)
    {
        (NewtonIterate Now, NewtonIterate Next)[] pairs =
        [
            .. Solves(run).SelectMany(solve => solve.Zip(solve.Skip(1)))
                .Where(pair => run.IsAboveRounding(pair.Second)),
        ];
        string name = run.Order is { } order ? $"{run.Name}: order {Wording.Number(order)}" : run.Name;
        return new(name, [.. pairs.Select(pair => Size(pair.Now))], [.. pairs.Select(pair => Size(pair.Next))])
        {
            Color = LineChart.ColorOf(color),
            IsScatter = true,
        };
    }
}
