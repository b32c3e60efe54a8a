using System.Diagnostics;
using System.Text.Json;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.EnergyBalance;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.Commands;

/// <summary>
/// <c>stepwell ebm</c>: runs the energy balance model to its annual cycle, through a record of CO2, or until it tips.
/// </summary>
internal sealed class EbmCommand(Flags flags) : ICommand
{
    private readonly EbmFlags settings = new(flags);
    private readonly FollowFlags following = new(flags);

    private readonly Flag<string?> outFile = flags.OutputFile(
        "--out", "Write the area means to a .csv file, or the maps as well to a .nc (NetCDF) file.", ".csv", ".nc");

    private readonly Flag<string?> map = flags.OutputFile(
        "--map", "Write each point's annual mean and extremes to a .csv file.", ".csv");

    private readonly Flag<string?> plot =
        flags.Plot("the annual cycle, the convergence and the maps, or the loop of --follow");
    private readonly Flag<bool> json = flags.Json();
    private readonly Checkpointer checkpoints = new(flags);

    public string[] Examples =>
    [
        "stepwell ebm --plot climate.png",
        "stepwell ebm --model mean --method forward-euler --co2 630 --out cycle.csv",
        "stepwell ebm --co2-series co2_mm_mlo.txt --out warming.nc",
        "stepwell ebm --ice --start -40 --site 50.9,6.96",
        "stepwell ebm --ice --follow solar-constant --range 1400,1100 --plot loop.png",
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

        return following.Read(model) is { } sweep
            ? Follow(model, options, sweep, terminal)
            : RunToCycle(model, options, terminal);
    }

    /// <summary>A loop that is lost does not take the tipping point with it.</summary>
    private static TippingResult WithLoop(TippingResult result, Terminal terminal)
    {
        try
        {
            (IReadOnlyList<ClimateBranch> onward, IReadOnlyList<ClimateBranch> back) = result.Branch.FollowLoop();
            if (onward is [.., { Tipping: not null }] || back is [.., { Tipping: not null }])
            {
                terminal.Warn("The climate tips again and again, and the picture shows only its first falls.");
            }

            return result with { Onward = onward, Back = back };
        }
        catch (SolveException exception) when (exception.Failure.Status != SolveStatus.Cancelled)
        {
            terminal.Warn($"The picture ends at the tipping point. Beyond it: {exception.Message}");
            return result;
        }
    }

    private ExitCode Follow(EnergyBalanceModel model, EnergyBalanceOptions options, Sweep sweep, Terminal terminal)
    {
        settings.ExcludeFrom(following.Follow, sweep.Name);
        following.Follow.Exclude(map, "a branch has many maps");
        checkpoints.Exclude(following.Follow, "a branch cannot be resumed");
        if (outFile.Value is { } name && OutputPath.HasExtension(name, ".nc"))
        {
            throw new UsageException("--follow writes a .csv file. For the maps of one value, run without it.");
        }

        long start = Stopwatch.GetTimestamp();
        TippingResult result;
        double reached = sweep.First;
        try
        {
            using ProgressBar bar = terminal.StartProgress(sweep.At(sweep.First, 5));
            string stage = "";
            ClimateBranch branch = ClimateBranch.Follow(model, sweep.Name, sweep.First, sweep.Last, options, value =>
            {
                bar.Label = stage + sweep.At(value, 5);
                bar.Report(sweep.Share(reached = value));
            });
            stage = "the rest of the loop: ";
            result = new TippingResult(model, options, sweep, branch, Seconds: 0);
            result = plot.IsGiven ? WithLoop(result, terminal) : result;
        }
        catch (SolveException exception) when (exception.Failure.Status == SolveStatus.BranchLost)
        {
            terminal.Error($"The climate was followed as far as {sweep.At(reached)}. {exception.Message} "
                + $"Here p is {(sweep.IsLogarithmic ? "the logarithm of " : "")}{sweep.Name}.");
            return ExitCode.Failed;
        }

        Present(result with { Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds }, terminal);
        return ExitCode.Success;
    }

    private ExitCode RunToCycle(EnergyBalanceModel model, EnergyBalanceOptions options, Terminal terminal)
    {
        long start = Stopwatch.GetTimestamp();
        var run = new EnergyBalanceRun(model, options);
        string? doubt = run.Warning;
        if (doubt is not null)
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
        if (run.Warning is { } later && later != doubt)
        {
            terminal.Warn(later);
        }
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

        Print(result.Summary(), result.WriteFields, result.Table(), terminal);
    }

    private void Present(TippingResult result, Terminal terminal)
    {
        if (result.Branch.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        if (outFile.Value is { } path)
        {
            using OutputFile file = OutputFile.Create(path);
            result.WriteCsv(file);
        }

        if (plot.Value is { } plotPath)
        {
            HysteresisPlot.Of(result).Save(plotPath);
        }

        Print(result.Summary(), result.WriteFields, result.Table(), terminal);
    }

    private void Print(string summary, Action<Utf8JsonWriter> writeFields, Table table, Terminal terminal)
    {
        terminal.Tell(summary);
        if (json.Value)
        {
            terminal.PrintJson(writeFields);
        }
        else
        {
            terminal.Print(table);
        }
    }
}
