using System.Text.Json;

namespace Stepwell.Climate.Tests.EnergyBalance;

/// <summary>The course's map and the values that a separate implementation gives on it.</summary>
internal static class Reference
{
    public static JsonElement Expected =>
        JsonDocument.Parse(File.ReadAllText(Repository.Shared("climate/expected.json"))).RootElement;

    public static EnergyBalanceModel Model(string level) => new()
    {
        Geography = Geography.Load(Repository.Shared("climate/The_World128x65.dat")),
        Level = Enum.Parse<EnergyBalanceLevel>(level, ignoreCase: true),
    };

    /// <summary>backwardEuler is backward-euler.</summary>
    public static Method MethodOf(string name) =>
        Method.Named(string.Concat(name.Select(c => char.IsUpper(c) ? $"-{c}" : $"{c}")));

    public static JsonElement Case(string level, string method) =>
        Expected.GetProperty("cases").EnumerateArray().Single(
        item => item.GetProperty("model").GetString() == level && item.GetProperty("method").GetString() == method);

    public static double[] Numbers(this JsonElement item, string name) =>
        [.. item.GetProperty(name).EnumerateArray().Select(number => number.GetDouble())];

    public static double Distance(IEnumerable<double> expected, IEnumerable<double> actual)
    {
        Assert.Equal(expected.Count(), actual.Count());
        return expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max();
    }
}
