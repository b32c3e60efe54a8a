using System.Text;

namespace Stepwell.Cli.Files;

/// <summary>A dimension of a NetCDF file. The record dimension, which grows, has length 0.</summary>
internal sealed record NetCdfDimension(string Name, int Length);

/// <summary>An array of doubles. One along the record dimension has no <paramref name="Values"/> beforehand.</summary>
internal sealed record NetCdfVariable(
    string Name, NetCdfDimension[] Dimensions, double[]? Values, (string Name, object Value)[] Attributes)
{
    /// <summary>The number of values in all, or in one record.</summary>
    public long Count => Dimensions.Aggregate(1L, (count, dimension) => count * Math.Max(dimension.Length, 1));
}

/// <summary>
/// What a NetCDF file holds, after the CF conventions. Attributes are pairs such as <c>("units", "K")</c>, with a
/// string or a double as the value. In every array the last dimension varies fastest.
/// </summary>
internal sealed class NetCdfLayout(string title)
{
    private const int LongestName = 60;

    private readonly HashSet<string> names = [];

    public List<(string Name, object Value)> Attributes { get; } =
        [("Conventions", "CF-1.8"), ("title", title), ("source", "Stepwell")];

    public List<NetCdfDimension> Dimensions { get; } = [];

    public List<NetCdfVariable> Variables { get; } = [];

    /// <summary>Adds the record dimension and its coordinate, which is then the first value of each record.</summary>
    public NetCdfDimension AddTime(string name, params (string, object)[] attributes) =>
        AddAxis(name, null, [.. attributes, ("axis", "T")]);

    /// <summary>Adds a dimension and its coordinate.</summary>
    public NetCdfDimension AddCoordinate(string name, double[] values, params (string, object)[] attributes) =>
        AddAxis(name, values, attributes);

    /// <summary>Adds a variable that each record holds. Its first dimension is the time.</summary>
    public void AddRecorded(string name, NetCdfDimension[] dimensions, params (string, object)[] attributes) =>
        Variables.Add(new(LegalName(name), dimensions, null, attributes));

    /// <summary>Adds a variable that does not depend on time.</summary>
    public void AddFixed(
        string name, NetCdfDimension[] dimensions, double[] values, params (string, object)[] attributes) =>
        Variables.Add(new(LegalName(name), dimensions, values, attributes));

    private NetCdfDimension AddAxis(string name, double[]? values, (string, object)[] attributes)
    {
        var dimension = new NetCdfDimension(LegalName(name), values?.Length ?? 0);
        Dimensions.Add(dimension);
        Variables.Add(new(dimension.Name, [dimension], values, attributes));
        return dimension;
    }

    /// <summary>Letters, digits and underscores, and different from every name so far.</summary>
    private string LegalName(string name)
    {
        var text = new StringBuilder();
        foreach (Rune rune in name.TrimEnd(']').EnumerateRunes().Take(LongestName))
        {
            text.Append(Rune.IsLetterOrDigit(rune) ? rune.ToString() : "_");
        }

        // Names that begin with an underscore are reserved for the NetCDF library.
        string stem = text.Length > 0 && text[0] != '_' && !char.IsDigit(text[0]) ? $"{text}" : $"v{text}";
        string unique = stem;
        for (int copy = 2; !names.Add(unique); copy++)
        {
            unique = $"{stem}_{copy}";
        }

        return unique;
    }
}
