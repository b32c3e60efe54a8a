using System.Diagnostics;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.EnergyBalance;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.Commands;

/// <summary>
/// <c>stepwell ebm</c>: runs the energy balance model to its annual cycle, or through a record of CO2.
/// </summary>
internal sealed class EbmCommand(Flags flags) : ICommand
{
    private readonly EbmFlags settings = new(flags);

    private readonly Flag<string?> outFile = flags.OutputFile(
        "--out", "Write the area means to a .csv file, or the maps as well to a .nc (NetCDF) file.", ".csv", ".nc");

    private readonly Flag<string?> map = flags.OutputFile(
        "--map", "Write each point's annual mean and extremes to a .csv file.", ".csv");

    private readonly Flag<string?> plot = flags.Plot("the annual cycle, the convergence and the maps");
    private readonly Flag<bool> json = flags.Json();
    private readonly Checkpointer checkpoints = new(flags);

    public string[] Examples =>
    [
        "stepwell ebm --plot climate.png",
        "stepwell ebm --model mean --method forward-euler --co2 630 --out cycle.csv",
        "stepwell ebm --co2-series co2_mm_mlo.txt --out warming.nc",
    ];

    public ExitCode Run(Terminal terminal)
    {
        EnergyBalanceModel model = settings.Model();
        EnergyBalanceOptions options = settings.Options() with { CancellationToken = terminal.CatchInterrupt() };
        foreach (string remark in options.Co2Series?.Remarks ?? [])
        {
            terminal.Tell($"CO2 record: {remark}");
        }

        foreach (string reason in EbmFlags.IdleSettings(model))
        {
            terminal.Warn(reason);
        }

        long start = Stopwatch.GetTimestamp();
        var run = new EnergyBalanceRun(model, options);
        if (run.Warning is { } doubt)
        {
            terminal.Warn(doubt);
        }

        using (BinaryReader? saved = checkpoints.Begin(["stepwell ebm", .. settings.Identity(model, options)]))
        {
            if (saved is not null)
            {
                run.Restore(saved.BaseStream);
            }
        }

        if (!Finish(run, options, terminal))
        {
            terminal.Tell(checkpoints.HowToGoOn);
            return ExitCode.Failed;
        }

        Present(new EbmResult(model, options, run, Stopwatch.GetElapsedTime(start).TotalSeconds), terminal);
        return ExitCode.Success;
    }

    /// <summary>The share of the search that is done, or of the record's years.</summary>
    private static double Progress(EnergyBalanceRun run, Co2Series? series) => run.History.Count > 0
        ? (double)run.History.Count / series!.Values.Count
        : run.Search.DigitsGained();

    /// <summary>False if the run is interrupted.</summary>
    private bool Finish(EnergyBalanceRun run, EnergyBalanceOptions options, Terminal terminal)
    {
        using ProgressBar bar = terminal.StartProgress("year 1");
        bool isInterrupted = false;
        try
        {
            while (run.Advance())
            {
                bar.Label = $"year {run.YearsIntegrated + 1}";
                bar.Report(Progress(run, options.Co2Series));
                if (checkpoints.IsDue)
                {
                    checkpoints.Save(writer => run.Save(writer.BaseStream));
                }
            }
        }
        catch (SolveException exception) when (exception.Failure.Status == SolveStatus.Cancelled)
        {
            isInterrupted = true;
        }

        checkpoints.Save(writer => run.Save(writer.BaseStream));
        return !isInterrupted;
    }

    private void Present(EbmResult result, Terminal terminal)
    {
        if (result.Run.Search.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        if (outFile.Value is { } path)
        {
            using OutputFile file = OutputFile.Create(path);
            Action<OutputFile, EbmResult> write =
                OutputPath.HasExtension(path, ".nc") ? EbmFiles.WriteNetCdf : EbmFiles.WriteMeans;
            write(file, result);
        }

        if (map.Value is { } mapPath)
        {
            using OutputFile file = OutputFile.Create(mapPath);
            EbmFiles.WriteMap(file, result);
        }

        if (plot.Value is { } plotPath)
        {
            EbmPlot.Of(result).Save(plotPath);
        }

        terminal.Tell(result.Summary());
        if (json.Value)
        {
            terminal.PrintJson(result.WriteFields);
        }
        else
        {
            terminal.Print(result.Table());
        }
    }
}
