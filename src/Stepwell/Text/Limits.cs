using System.Globalization;

namespace Stepwell.Text;

/// <summary>How large input may be: well above real use, and small enough to be refused quickly in 1 GB.</summary>
internal static class Limits
{
    public const int FileCharacters = 32_000_000;
    public const int LineCharacters = 4_000_000;
    public const int Tokens = 4_000_000;
    public const int Nesting = 5_000;
    public const int DefinitionDepth = 250_000;
    public const int Indices = 4;
    public const int Loops = 16;
    public const int Unknowns = 1_000_000;
    public const int Definitions = 2_000_000;
    public const int ExpandedTerms = 50_000_000;
    public const int Operations = 8_000_000;
    public const int DifferentiatedOperations = 16_000_000;
    public const int JacobianEntries = 16_000_000;
    public const int SeriesRows = 5_000_000;
    public const int CodeNesting = 100;
    public const int CodeOperations = 5_000_000;
    public const int IncludeDepth = 10;
    public const int IncludedFiles = 1_000;

    public static string Exceeded(string what, int limit, string unit) =>
        string.Create(CultureInfo.InvariantCulture, $"{what} has more than {limit:N0} {unit}, which is the limit.");
}
