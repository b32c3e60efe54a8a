using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Reports;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Commands;

/// <summary>
/// <c>stepwell method</c>: what follows from the coefficients of one method, or of several side by side.
/// </summary>
internal sealed class MethodCommand(Flags flags) : ICommand
{
    private readonly Flag<string> names =
        flags.Arguments("METHOD", "A name from 'stepwell methods' or a method file, or several to compare.");

    private readonly Flag<double?> theta =
        flags.Number("--theta", "X", "The implicit weight of the method theta. Default: 0.5.", Bounds.Between(0, 1));

    private readonly Flag<bool> courant =
        flags.Switch("--courant", "Also print the Courant limits for advection of orders 1 to 6, and for diffusion.");

    private readonly Flag<double[]?> stencil = flags.Numbers(
        "--stencil", "W,W,...",
        "Also print the Courant limit of the stencil with these weights. The middle weight is that of u_j.",
        Bounds.Any);

    private readonly Flag<bool> json = flags.Json();
    private readonly Flag<string?> plot = flags.Plot("the stability regions");
    private readonly Flag<bool> apart = flags.Switch("--side-by-side",
        "Draw each stability region in its own panel instead of overlaying them.");

    private readonly Flag<string?> wavePlot =
        flags.OutputFile("--wave-plot", "Draw the amplitude and speed of a wave against ωΔt.", ".png", ".svg");

    public string[] Examples =>
    [
        "stepwell method radau5",
        "stepwell method my-table.json --json",
        "stepwell method bdf1 bdf2 bdf3 bdf4 bdf5 bdf6 --plot bdf.png",
        "stepwell method ars343 --plot joint.png",
        "stepwell method rk4,bdf3,trbdf2 --plot regions.png --wave-plot waves.png",
        "stepwell method forward-euler --courant --stencil 1,-1,0",
    ];

    public ExitCode Run(Terminal terminal)
    {
        if (apart.Value && !plot.IsGiven)
        {
            throw new UsageException($"{apart.Name} needs --plot FILE.");
        }

        (string, Stencil)[] stencils = [.. courant.Value ? UsualStencils() : [], .. OwnStencil()];
        MethodReport[] reports =
            [.. MethodChoice.List(names.Value, theta.Value).Select(m => new MethodReport(m, stencils))];
        if (!json.Value)
        {
            terminal.Print(string.Join("\n\n", reports.Select(report => report.ToText(terminal.Width))));
        }
        else if (reports is [var single])
        {
            terminal.PrintJson(single.WriteJson);
        }
        else
        {
            terminal.PrintJson(json => json.Objects("methods", reports, report => report.WriteJson(json)));
        }

        (string, StabilityRegion)[] regions = [.. reports.SelectMany(report => report.Regions)];
        if (plot.Value is { } regionPath)
        {
            Draw(reports, regions).Save(regionPath);
        }

        if (wavePlot.Value is { } wavePath)
        {
            StabilityPlots.Waves(regions).Save(wavePath);
        }

        return ExitCode.Success;
    }

    private static IEnumerable<(string, Stencil)> UsualStencils() => Enumerable.Range(1, 6)
        .Select(order => ($"{(order % 2 == 0 ? "centred" : "upwind")} {order}", Stencil.Advection(order)))
        .Append(("diffusion", Stencil.Diffusion));

    /// <summary>One method's regions are coloured by their growth factor, and those of several overlaid.</summary>
    private Figure Draw(MethodReport[] reports, (string Name, StabilityRegion Region)[] regions)
    {
        Panel[] joint = [.. reports.SelectMany(report => report.JointPanels())];
        if (reports.Length > 1 && !apart.Value)
        {
            return new([.. joint, .. RegionOverlay.Of(regions)]) { Columns = 2, PanelWidth = 760, PanelHeight = 600 };
        }

        Panel[] panels = [.. regions.Select(entry => StabilityPlots.Region(entry.Name, entry.Region, [])), .. joint];
        return new(panels) { Columns = panels.Length == 4 ? 2 : 3, PanelWidth = 520, PanelHeight = 440 };
    }

    private (string, Stencil)[] OwnStencil() => stencil.Value switch
    {
        null => [],
        var weights when weights.Length % 2 == 1 => [(stencil.Name, new Stencil(-weights.Length / 2, weights))],
        _ => throw new UsageException("--stencil needs an odd number of weights, centred on u_j. Pad it with 0."),
    };
}
