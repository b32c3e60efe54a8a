using System.Globalization;

namespace Stepwell.Cli.Shell;

/// <summary>The range that a number on the command line must lie in. It is always finite.</summary>
internal sealed record Bounds(double Least, double Most)
{
    public static Bounds Any => new(double.MinValue, double.MaxValue);

    public static Bounds Positive => AtLeast(double.Epsilon);

    public static Bounds NonNegative => AtLeast(0);

    public static Bounds AtLeast(double least) => new(least, double.MaxValue);

    public static Bounds Between(double least, double most) => new(least, most);

    /// <summary>Reads a number whatever the machine's locale. Fortran's 1d-3 and a typeset minus are fine.</summary>
    public double Parse(string flag, string text)
    {
        string plain = text.Replace('−', '-').Replace('d', 'e').Replace('D', 'e');
        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value))
        {
            string hint = text.Contains(',') ? " The decimal mark is a point, and digits are not grouped." : "";
            throw new UsageException($"{flag} needs a finite number, such as 0.5 or 1e-6, not '{text}'.{hint}");
        }

        return value >= Least && value <= Most
            ? value
            : throw new UsageException($"{flag} must be {Describe(value)}, not {text}.");
    }

    /// <summary>Reads a whole number, which may be written as 1e6.</summary>
    public long ParseWhole(string flag, string text)
    {
        double value = Parse(flag, text);
        return value == Math.Floor(value)
            ? (long)value
            : throw new UsageException($"{flag} needs a whole number, not {text}.");
    }

    private string Describe(double value) => (Least, Most) switch
    {
        (double.Epsilon, double.MaxValue) => "positive",
        (_, >= int.MaxValue) when value < Least => $"at least {Least}",
        (double.Epsilon, _) => $"positive and at most {Most}",
        _ => $"between {Least} and {Most}",
    };
}
