using System.Numerics;
using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Reports;

/// <summary>A diagnosis as a table, as JSON and as a picture, with the stable step of one method.</summary>
internal sealed class DiagnosisReport(Diagnosis diagnosis, IReadOnlyList<string> states, IStepLimit limit)
{
    private const int MostShown = 3;

    private readonly StiffnessSample point = diagnosis.Point;
    private readonly Spectrum spectrum = diagnosis.Point.Spectrum;

    private IEnumerable<Complex> FastestModes =>
        spectrum.Eigenvalues.Where(l => l != 0 && l.Imaginary >= 0).Take(spectrum.IsEstimate ? 1 : MostShown);

    public Table ToTable(bool isStiffest)
    {
        Table table = new Table()
            .Add(isStiffest ? "stiffest at t" : "at t", Wording.Number(point.Time, 6))
            .Add("accurate over explicit step", point.StepRatio)
            .Add("stiffness ratio", spectrum.StiffnessRatio)
            .Add("fastest timescale", spectrum.FastestTimescale)
            .Add("slowest timescale", spectrum.SlowestTimescale)
            .Add("conserved modes", spectrum.Conserved)
            .Add("growing modes", List(spectrum.Growing))
            .Add("oscillating modes", List(spectrum.Oscillating));
        foreach ((int rank, Complex lambda) in FastestModes.Index())
        {
            IEnumerable<string> shares = Shares(lambda)
                .Select(part => $"{part.Name} {Wording.Number(100 * part.Share, 2)} %");
            table.Add(rank == 0 ? "fastest modes" : "", $"λ = {Write(lambda)}: {string.Join(", ", shares)}");
        }

        limit.AddTo(table);
        return table
            .Add("step for accuracy alone", point.AccuracyStep)
            .Add("recommended method", $"{diagnosis.RecommendedMethod} ({diagnosis.Reason})");
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        WriteSample(json, point);
        limit.WriteJson(json);
        json.Field("recommendedMethod", diagnosis.RecommendedMethod.Name);
        json.Field("reason", diagnosis.Reason);
        json.Field("estimated", spectrum.IsEstimate);
        json.Field("conservedModes", spectrum.Conserved);
        json.Field("growingModes", spectrum.Growing.Count);
        json.Field("oscillatingModes", spectrum.Oscillating.Count);
        json.Objects("fastestModes", FastestModes, lambda =>
        {
            WriteEigenvalue(lambda);
            json.Objects("states", Shares(lambda), part =>
            {
                json.Field("name", part.Name);
                json.Field("share", part.Share);
            });
        });
        json.Objects("eigenvalues", spectrum.Eigenvalues, WriteEigenvalue);
        json.Objects("history", diagnosis.History, sample => WriteSample(json, sample));

        void WriteEigenvalue(Complex lambda)
        {
            json.Field("re", lambda.Real);
            json.Field("im", lambda.Imaginary);
        }
    }

    public Figure ToFigure(string model, double? step)
    {
        double[] times = [.. diagnosis.History.Select(sample => sample.Time)];

        // The first steps of a run are short out of caution, and would take up most of the axes.
        double least = 1e-3 * Math.Min(1, diagnosis.History.Max(sample => sample.StepRatio));
        LineChart timescales = Chart(
            "timescale or step",
            Over("slowest decay", sample => sample.Spectrum.SlowestTimescale),
            Over("fastest decay", sample => sample.Spectrum.FastestTimescale),
            Over("step for accuracy", sample => sample.StepRatio < least ? null : sample.AccuracyStep),
            Over("stable step", limit.StepAt) with { Dashed = true });
        LineChart stiffness = Chart(
            "stiffness: accurate over explicit step",
            Over("", sample => sample.StepRatio > 0 ? Math.Max(sample.StepRatio, least) : null),
            Over("", _ => 1) with { Dashed = true, Color = "#808080" },
            new("", [point.Time], [point.StepRatio > 0 ? point.StepRatio : double.NaN]) { Color = "#d62728" });
        return new Figure(limit.ToPanel(step), timescales, stiffness)
        {
            Columns = 3,
            PanelWidth = 560,
            PanelHeight = 480,
        };

        Curve Over(string name, Func<StiffnessSample, double?> value) =>
            new(name, times, [.. diagnosis.History.Select(sample => value(sample) ?? double.NaN)]);

        LineChart Chart(string label, params Curve[] curves) => new([.. curves.Where(c => c.Y.Any(double.IsFinite))])
        {
            Title = model,
            XLabel = "t",
            YLabel = label,
            XScale = HappensOverDecades() ? AxisScale.Log : AxisScale.Linear,
            YScale = AxisScale.Log,
        };
    }

    /// <summary>Whether many steps lie in the first thousandth of the run, and the timescales change there.</summary>
    private bool HappensOverDecades()
    {
        IReadOnlyList<StiffnessSample> history = diagnosis.History;
        Spectrum[] early = [.. history.Where(s => s.Time < 1e-3 * history[^1].Time).Select(s => s.Spectrum)];
        return history[0].Time >= 0 && early.Length > history.Count / 8
            && (Changes(s => s.FastestTimescale) || Changes(s => s.SlowestTimescale));

        bool Changes(Func<Spectrum, double?> timescale) => early.Max(timescale) > 2 * early.Min(timescale);
    }

    private static void WriteSample(Utf8JsonWriter json, StiffnessSample sample)
    {
        json.Field("time", sample.Time);
        json.Field("stiffnessRatio", sample.Spectrum.StiffnessRatio);
        json.Field("fastestTimescale", sample.Spectrum.FastestTimescale);
        json.Field("slowestTimescale", sample.Spectrum.SlowestTimescale);
        json.Field("explicitStepLimit", sample.Spectrum.ExplicitStepLimit);
        json.Field("accuracyStep", sample.AccuracyStep);
        json.Field("stepRatio", sample.StepRatio);
    }

    private static string Write(Complex lambda) =>
        lambda.Imaginary == 0 ? Wording.Number(lambda.Real)
        : $"{(lambda.Real == 0 ? "±" : Wording.Number(lambda.Real) + " ± ")}{Wording.Number(lambda.Imaginary)}i";

    private static string List(IReadOnlyList<Complex> modes)
    {
        string[] words = [.. modes.Where(lambda => lambda.Imaginary >= 0).Select(Write)];
        string more = words.Length > MostShown ? ", ..." : "";
        return modes.Count == 0 ? "0" : $"{modes.Count}: λ = {string.Join(", ", words.Take(MostShown))}{more}";
    }

    private IEnumerable<(string Name, double Share)> Shares(Complex lambda) => spectrum.Participation(lambda)
        .Where((part, rank) => rank == 0 || part.Share >= 0.01)
        .Take(4).Select(part => (states[part.State], part.Share));
}
