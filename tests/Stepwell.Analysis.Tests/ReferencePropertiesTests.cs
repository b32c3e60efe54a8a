using System.Text.Json;

namespace Stepwell.Analysis.Tests;

/// <summary>The catalogue against properties that were computed independently, in 45-digit arithmetic.</summary>
public class ReferencePropertiesTests
{
    public static TheoryData<string> Names =>
        [.. Method.Catalogue.Where(m => m is RungeKuttaMethod or MultistepMethod && m.Name != "theta")
            .Select(m => m.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheTablesGiveTheReferenceProperties(string name) => Compare(name, Method.Named(name));

    [Theory]
    [MemberData(nameof(Names))]
    public void RoundingATableToDoublesChangesNoVerdict(string name) =>
        Compare(name, Tables.InDoubles(Method.Named(name)));

    private static void Compare(string name, Method method)
    {
        using var file = JsonDocument.Parse(File.ReadAllText(Repository.Shared("methods/expected.json")));
        JsonElement expected = file.RootElement.GetProperty(name);
        var actual = MethodProperties.Of(method);
        StabilityRegion region = actual.Stability;

        Number("order", actual.Order);
        Number("embeddedOrder", actual.EmbeddedOrder);
        Number("stageOrder", actual.StageOrder);
        Number("aAlphaDegrees", region.AlphaDegrees);
        Number("stiffLimit", region.StiffLimit);
        Number("realStabilityLimit", region.RealLimit);
        Number("imaginaryStabilityLimit", region.ImaginaryLimit);
        Number("sspCoefficient", actual.SspCoefficient);
        Flag("aStable", region.IsAStable);
        Flag("lStable", region.IsLStable);
        Flag("stifflyAccurate", actual.IsStifflyAccurate);
        Flag("algebraicallyStable", actual.IsAlgebraicallyStable);
        Flag("symmetric", actual.IsSymmetric);
        Flag("zeroStable", actual.IsZeroStable);
        if (expected.GetProperty("stabilityFunction") is { ValueKind: JsonValueKind.Object } function)
        {
            Assert.Equal(
                function.GetProperty("numerator").Deserialize<double[]>(), actual.StabilityFunction.Numerator, IsClose);
            Assert.Equal(function.GetProperty("denominator")
                .Deserialize<double[]>(), actual.StabilityFunction.Denominator, IsClose);
        }

        void Flag(string key, bool? value) =>
            Assert.Equal((key, expected.GetProperty(key).Deserialize<bool?>()), (key, value));

        void Number(string key, double? value)
        {
            double? reference = expected.GetProperty(key).Deserialize<double?>();
            bool agrees = reference is { } r
                ? value is { } v && IsClose(r, v)
                : value is null or double.PositiveInfinity;
            Assert.True(agrees, $"{key} is {value}, not {reference}");
        }
    }

    private static bool IsClose(double expected, double actual) =>
        Math.Abs(actual - expected) <= 2e-9 * Math.Abs(expected);
}
