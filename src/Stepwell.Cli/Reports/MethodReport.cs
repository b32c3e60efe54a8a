using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Reports;

/// <summary>A method's properties and coefficients, as a table and as JSON.</summary>
internal sealed class MethodReport(Method method, IReadOnlyList<(string Name, Stencil Stencil)> stencils)
{
    private const int Digits = 6;

    private readonly MethodProperties properties = MethodProperties.Of(method);
    private readonly MethodCoefficients coefficients = MethodCoefficients.Of(method);

    /// <summary>The method's region, or that of each part of a split method.</summary>
    public IEnumerable<(string Name, StabilityRegion Region)> Regions => properties.Stability is { } region
        ? [(method.Name, region)]
        : Parts.Select(part => ($"{method.Name}, {part.Name} part", part.Properties.Stability!));

    private IEnumerable<(string Name, MethodProperties Properties)> Parts =>
        (properties.SlowPart, properties.FastPart) switch
        {
            ({ } slow, { } fast) => [("slow", slow), ("fast", fast)],
            ({ } slow, null) => [("slow", slow)],
            _ => [],
        };

    /// <summary>The pictures of both parts at once, if the method is an IMEX pair.</summary>
    public Panel[] JointPanels() => properties is { SplitStabilityFunction: { } function, SlowPart.Stability: { } slow }
        ? [JointRegionPlots.Region(method.Name, function, slow), JointRegionPlots.Waves(method.Name, function, slow)]
        : [];

    public string ToText(int width)
    {
        Table table = new Table().Add("method", method.Name);
        AddIfKnown(table, "source", method.Source is "" ? null : method.Source);
        AddRows(table, properties);
        foreach ((string name, MethodProperties part) in Parts)
        {
            AddRows(table.Add("").Add($"{name} part alone"), part);
        }

        return $"{table.Render(width)}\n\n{coefficients.ToString(width)}";
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.Field("name", method.Name);
        WriteFields(json, properties);
        json.Field("splitStabilityFunction", properties.SplitStabilityFunction?.ToString());
        foreach ((string name, MethodProperties part) in Parts)
        {
            json.Nested(name + "Part", part, _ => WriteFields(json, part));
        }

        using var written = JsonDocument.Parse(coefficients.ToJson());
        json.WritePropertyName("coefficients");
        written.WriteTo(json);
    }

    private static void AddIfKnown(Table table, string name, object? value)
    {
        if (value is not null)
        {
            table.Add(name, value is double number ? Wording.Number(number, Digits) : value);
        }
    }

    private void AddRows(Table table, MethodProperties p)
    {
        table.Add("order", p.Order);
        AddIfKnown(table, "first failed condition", p.FirstFailedCondition is { } failed
            ? $"{failed.Condition} (order {failed.Order}) is off by {Wording.Number(failed.Residual)}"
            : null);
        AddIfKnown(table, "embedded order", p.EmbeddedOrder);
        AddIfKnown(table, "stage order", p.StageOrder);
        AddIfKnown(table, "R(z)", p.StabilityFunction);
        AddIfKnown(table, "R(z_fast, z_slow)", p.SplitStabilityFunction);
        table.Add("zero-stable", p.IsZeroStable ? "yes" : "no: ρ breaks the root condition, so the method diverges");
        if (p.Stability is { } region)
        {
            AddRows(table, region);
        }

        AddIfKnown(table, "stiffly accurate", p.IsStifflyAccurate);
        AddIfKnown(table, "B-stable", p.IsBStable);
        AddIfKnown(table, "algebraically stable", p.IsAlgebraicallyStable);
        AddIfKnown(table, "symmetric", p.IsSymmetric);
        AddIfKnown(table, "SSP coefficient", p.SspCoefficient);
    }

    private void AddRows(Table table, StabilityRegion region)
    {
        table.Add("A-stable", region.IsAStable).Add("L-stable", region.IsLStable);
        table.Add("A(α) angle", Wording.Number(region.AlphaDegrees, Digits) + "°");
        AddIfKnown(table, "factor as z → ∞", region.StiffLimit);
        AddIfKnown(table, "stable along -1 up to", region.RealLimit);
        AddIfKnown(table, "stable along i up to", region.ImaginaryLimit);
        AddIfKnown(table, "locus crosses the i axis", region.ImaginaryAxisCrossings is { Count: > 0 } crossings
            ? string.Join(", ", crossings.Select(y => $"±{Wording.Number(y, Digits)}i"))
            : null);
        foreach ((string name, Stencil stencil) in stencils)
        {
            table.Add($"Courant limit, {name}", stencil.LargestCourantNumber(region));
        }
    }

    private void WriteFields(Utf8JsonWriter json, MethodProperties p)
    {
        StabilityRegion? region = p.Stability;
        json.Field("order", p.Order);
        json.Field("embeddedOrder", p.EmbeddedOrder);
        json.Field("stageOrder", p.StageOrder);
        json.Field("aStable", region?.IsAStable);
        json.Field("lStable", region?.IsLStable);
        json.Field("aAlphaDegrees", region?.AlphaDegrees);
        json.Field("stiffLimit", region?.StiffLimit);
        json.Field("stifflyAccurate", p.IsStifflyAccurate);
        json.Field("bStable", p.IsBStable);
        json.Field("algebraicallyStable", p.IsAlgebraicallyStable);
        json.Field("symmetric", p.IsSymmetric);
        json.Field("zeroStable", p.IsZeroStable);
        json.Field("realStabilityLimit", region?.RealLimit);
        json.Field("imaginaryStabilityLimit", region?.ImaginaryLimit);
        json.Field("imaginaryAxisCrossings", region?.ImaginaryAxisCrossings);
        json.Field("sspCoefficient", p.SspCoefficient);
        json.Nested("stabilityFunction", p.StabilityFunction, function =>
        {
            json.Field("numerator", function.Numerator);
            json.Field("denominator", function.Denominator);
        });
        json.Field("stabilityFormula", p.StabilityFunction?.ToString());
        json.Nested("firstFailedCondition", p.FirstFailedCondition, failed =>
        {
            json.Field("order", failed.Order);
            json.Field("condition", failed.Condition);
            json.Field("residual", failed.Residual);
        });
        json.Objects("courantLimits", region is null ? null : stencils, entry =>
        {
            json.Field("stencil", entry.Name);
            json.Field("limit", entry.Stencil.LargestCourantNumber(region!));
        });
    }
}
