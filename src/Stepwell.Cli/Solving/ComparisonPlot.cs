using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>
/// Draws several runs of one model: a panel for each column, and in it a line for each run. A large array is drawn as
/// its last profile. A run that blows up leaves the picture, and does not flatten the others.
/// </summary>
internal sealed class ComparisonPlot
{
    private const int MostPanels = 12;

    /// <summary>A run that gets this many times as large as the smallest does not set the scale.</summary>
    private const double OffScaleIfDoubtful = 3, OffScaleIfTrusted = 10;

    /// <summary>Later lines are thinner, so that runs which agree can all be seen.</summary>
    private const float FirstWidth = 4.6f, LastWidth = 1.4f;

    private readonly List<Run> runs = [];

    /// <summary>Adds a run, which is trusted if it has succeeded without a warning.</summary>
    public void Add(string name, int color, SolutionPlot plot, bool hasFinished, bool isTrusted)
    {
        if (!plot.IsEmpty)
        {
            runs.Add(new(hasFinished ? name : $"{name} (stopped)", color, plot, hasFinished, isTrusted));
        }
    }

    public LineChart[] Panels(string title) =>
        [.. runs[0].Traces.Take(MostPanels).Select((_, k) => Chart(k, k == 0 ? title : ""))];

    /// <summary>Draws the picture, and says what it does not show.</summary>
    public void Finish(string path, string title, Terminal terminal)
    {
        bool leavesSomeOut = runs.Exists(run => run.Plot.LeavesSomeOut || run.Traces.Length > MostPanels);
        SolutionOutput.WarnOfOmissions(terminal, isEmpty: runs.Count == 0, leavesSomeOut);
        if (runs.Count == 0)
        {
            return;
        }

        LineChart[] panels = Panels(title);
        int across = panels.Length > 8 ? 3 : panels.Length > 3 ? 2 : 1;
        new Figure([.. panels]) { Columns = across, PanelWidth = across > 1 ? 680 : 900 }.Save(path);
    }

    private static double Size(Curve line) => line.Y.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty(0).Max();

    private LineChart Chart(int trace, string title)
    {
        (string axis, Curve first) = runs[0].Traces[trace];
        double SizeOf(Run run) => Size(run.Traces[trace].Curve);

        // Growth may go without a warning, so the measure is the smallest of the most trusted runs.
        (bool, bool) best = runs.Max(run => run.Standing);
        double measure = runs.Where(run => run.Standing == best).Select(SizeOf).Where(size => size > 0)
            .DefaultIfEmpty(double.PositiveInfinity).Min();
        return new(
        [
            .. from run in runs
               let isOff = SizeOf(run) > (run.IsTrusted ? OffScaleIfTrusted : OffScaleIfDoubtful) * measure
               let place = runs.IndexOf(run) / Math.Max(runs.Count - 1f, 1)
               select run.Traces[trace].Curve with
               {
                   Name = isOff && run.HasFinished ? $"{run.Name} (off scale)" : run.Name,
                   Color = LineChart.ColorOf(run.Color),
                   Width = isOff ? 1 : float.Lerp(FirstWidth, LastWidth, place),
                   IsOffScale = isOff,
               },
        ])
        {
            Title = title,
            XLabel = axis,
            YLabel = first.Name,
            XScale = axis == "t" ? AxisScale.Auto : AxisScale.Linear,
        };
    }

    private sealed record Run(string Name, int Color, SolutionPlot Plot, bool HasFinished, bool IsTrusted)
    {
        public (string Axis, Curve Curve)[] Traces { get; } = Plot.Traces();

        public (bool, bool) Standing => (HasFinished, IsTrusted);
    }
}
