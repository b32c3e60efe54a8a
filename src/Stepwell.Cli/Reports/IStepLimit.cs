using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Reports;

/// <summary>The part of a diagnosis that is about the stable step of one method.</summary>
internal interface IStepLimit
{
    void AddTo(Table table);

    void WriteJson(Utf8JsonWriter json);

    /// <summary>The stable step at a point of the run; null where it was not found.</summary>
    double? StepAt(StiffnessSample sample);

    /// <summary>A picture of what sets the limit, at a step of the user's choice or else at the limit.</summary>
    Panel ToPanel(double? step);
}
