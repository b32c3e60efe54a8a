using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>Where Newton's iterations go: a table, a picture, both or neither.</summary>
internal sealed class NewtonOutput(string? tablePath, string? plotPath) : IDisposable
{
    private readonly List<NewtonHistory> runs = [];
    private OutputFile? file;
    private CsvWriter? csv;

    /// <summary>Calls <paramref name="solve"/>, and takes down the integrator's iterations meanwhile.</summary>
    public T Watch<T>(Integrator integrator, Variant variant, Func<T> solve)
    {
        if (tablePath is null && plotPath is null)
        {
            return solve();
        }

        var history = new NewtonHistory(variant.Name, variant.Options.RelativeTolerance);
        runs.Add(history);
        integrator.NewtonObserver = iterate =>
        {
            history.Add(iterate);
            Open()?.Write(history.Name).Write(history.Solves).Write(iterate.Time).Write(iterate.Iteration)
                .Write(iterate.Residual ?? double.NaN).Write(iterate.Increment).EndRow();
        };
        T result = solve();
        integrator.NewtonObserver = null;
        history.EndSolve();
        return result;
    }

    public void Finish(string model, Terminal terminal)
    {
        Open();
        file?.Flush();
        runs.ForEach(run => terminal.Tell($"Newton, {run.Name}: {run.Summary()}"));
        if (plotPath is null)
        {
            return;
        }

        if (runs.Exists(run => run.Solves > 0))
        {
            new NewtonPlot(runs).ToFigure(model).Save(plotPath);
        }
        else
        {
            terminal.Warn("--newton-plot has nothing to draw.");
        }
    }

    public void Dispose() => file?.Dispose();

    private CsvWriter? Open() => tablePath is not { } path ? null
        : csv ??= new(file = OutputFile.Create(path), ["method", "solve", "t", "iteration", "residual", "increment"]);
}
