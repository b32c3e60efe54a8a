using System.Globalization;

namespace Stepwell.Methods;

/// <summary>
/// An entry of a method's table as it was written, such as <c>1 - sqrt(2)/2</c>: a number or an operation on two
/// entries. Steppers take its <see cref="Value"/>; the theory evaluates it again without rounding.
/// </summary>
internal sealed class Coefficient
{
    public Coefficient(string digits, bool isExact = false)
    {
        Digits = digits;
        IsExact = isExact;
        Value = double.Parse(digits, NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    public Coefficient(Coefficient left, char operation, Coefficient right)
    {
        (Left, Operation, Right) = (left, operation, right);
        Value = operation switch
        {
            '+' => left.Value + right.Value,
            '-' => left.Value - right.Value,
            '*' => left.Value * right.Value,
            '/' => left.Value / right.Value,
            _ => right.Value == 0.5 ? Math.Sqrt(left.Value) : Math.Pow(left.Value, right.Value),
        };
    }

    public static Coefficient Zero { get; } = new("0");

    public static Coefficient One { get; } = new("1");

    public double Value { get; }

    /// <summary>The text of a plain number; null for an operation.</summary>
    public string? Digits { get; }

    /// <summary>The digits are the number itself, however many there are, and not a rounding of it.</summary>
    public bool IsExact { get; }

    /// <summary>One of <c>+ - * / ^</c>.</summary>
    public char Operation { get; }

    public Coefficient? Left { get; }

    public Coefficient? Right { get; }

    public static Coefficient Exactly(double value) => new(value.ToString(CultureInfo.InvariantCulture), isExact: true);

    /// <summary>The entries of a caller's array, which must have the given length and be finite.</summary>
    public static Coefficient[] Row(double[] values, int length, string argument)
    {
        ArgumentNullException.ThrowIfNull(values, argument);
        if (values.Length != length || !Array.TrueForAll(values, double.IsFinite))
        {
            throw new ArgumentException($"Expected {length} finite numbers: [{string.Join(", ", values)}].", argument);
        }

        return Array.ConvertAll(values, value => new Coefficient(value.ToString(CultureInfo.InvariantCulture)));
    }

    public static Coefficient Sum(Coefficient[] row)
    {
        Coefficient sum = Zero;
        foreach (Coefficient entry in row)
        {
            sum = new Coefficient(sum, '+', entry);
        }

        return sum;
    }

    public static double[] Values(Coefficient[] row)
    {
        var values = new double[row.Length];
        for (int i = 0; i < row.Length; i++)
        {
            values[i] = row[i].Value;
        }

        return values;
    }

    public static double[][] Values(Coefficient[][] rows) => Array.ConvertAll(rows, Values);
}
