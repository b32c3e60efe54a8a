using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>How a run of a flow went, for people and as JSON.</summary>
internal sealed record FlowReport(FlowRun Run, double Seconds)
{
    /// <summary>The step in seconds, and its substeps.</summary>
    public string Step =>
        Wording.Number(Run.Options.FixedStep!.Value) + (Run.Options.Substeps is { } count ? $" / {count}" : "");

    public static string Describe(FlowModel model) =>
        $"{model.X.Cells} by {model.Y.Cells} cells of "
        + $"{Wording.Number(model.X.Spacing, 5)} by {Wording.Number(model.Y.Spacing, 5)} m";

    public Table ToTable() => new Table()
        .Add("case", $"{Run.Model.Title}, {Describe(Run.Model)}")
        .Add("method", Run.Options.Method.Name)
        .Add(Run.Options.Substeps is null ? "step (s)" : "step (s) / substeps", Step)
        .Add("CFL limit (s)", Run.StepLimit)
        .Add("reached", $"t = {Wording.Number(Run.Integrator.Time, 8)} s in "
            + $"{Wording.Count(Run.Integrator.Statistics.Steps, "step")}, {Wording.Duration(Seconds)}")
        .Add("drift of mass", Run.MassDrift)
        .Add("drift of energy", Run.EnergyDrift);

    public void WriteFields(Utf8JsonWriter json)
    {
        SolveReport.WriteWork(json, Run.Status, Run.Integrator.Statistics);
        json.Field("solveSeconds", Seconds);
        json.Field("time", Run.Integrator.Time);
        json.Field("step", Run.Options.FixedStep);
        json.Field("substeps", Run.Options.Substeps);
        json.Field("stepLimit", Run.StepLimit);
        json.Field("cells", [Run.Model.X.Cells, Run.Model.Y.Cells]);
        json.Field("massDrift", Math.Abs(Run.MassDrift));
        json.Field("energyDrift", Run.EnergyDrift);
    }
}
