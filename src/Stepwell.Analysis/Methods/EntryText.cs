using System.Globalization;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>Writes an entry of a method's table as a method file would have it.</summary>
internal static class EntryText
{
    /// <summary>The digits that people are shown of an entry that is itself a rounding.</summary>
    public const int ShownDigits = 10;

    // A decimal such as 0.75 reads better as a fraction, and 0.023504 does not.
    private const int LargestHandyDenominator = 100;

    private enum Binding
    {
        Sum,
        Product,
        Power,
        Atom,
    }

    /// <summary>With all that is known of it.</summary>
    public static string Whole(Coefficient entry)
    {
        Ball value = Ball.Of(entry);
        bool isFraction = value.Radius == 0 && (entry.Digits is null || value.Denominator <= LargestHandyDenominator);
        if (isFraction)
        {
            return Fraction(value);
        }

        // A row sum of roots may well be 1/2.
        return entry.Operation == '+' && Formula.AsFraction(value.Abs()) is var (top, bottom)
            ? Fraction(new Ball(value.Sign * top, bottom))
            : Expression(entry).Text;
    }

    /// <summary>Whole if it is exact, and else to <see cref="ShownDigits"/> digits.</summary>
    public static string Short(Coefficient entry) =>
        IsExact(entry) ? Whole(entry) : entry.Value.ToString($"g{ShownDigits}", CultureInfo.InvariantCulture);

    /// <summary>Whether it is built from numbers that are no roundings. A root of such a number is exact.</summary>
    public static bool IsExact(Coefficient entry) =>
        entry is { Digits: not null } or { Operation: '/', Left.Digits: not null, Right.Digits: not null }
            ? Ball.Of(entry).Radius == 0
            : IsExact(entry.Left!) && IsExact(entry.Right!);

    private static string Fraction(Ball value) => value.Denominator.IsOne
        ? value.Numerator.ToString(CultureInfo.InvariantCulture)
        : string.Create(CultureInfo.InvariantCulture, $"{value.Numerator}/{value.Denominator}");

    private static (string Text, Binding Binding) Expression(Coefficient entry)
    {
        if (entry is not { Left: { } left, Right: { } right })
        {
            return (entry.Digits!, entry.Digits![0] == '-' ? Binding.Product : Binding.Atom);
        }

        return entry.Operation switch
        {
            '+' or '-' when right.Digits is not null && right.Value == 0 => Expression(left),
            '+' when left.Digits is not null && left.Value == 0 => Expression(right),
            '-' when left.Digits is not null && left.Value == 0 =>
                ($"-{Operand(right, Binding.Product)}", Binding.Product),
            '+' => ($"{Expression(left).Text} + {Operand(right, Binding.Sum)}", Binding.Sum),
            '-' => ($"{Expression(left).Text} - {Operand(right, Binding.Product)}", Binding.Sum),
            '*' or '/' => (
                $"{Operand(left, Binding.Product, isFirst: true)}{entry.Operation}{Operand(right, Binding.Power)}",
                Binding.Product),
            _ when right.Value == 0.5 => ($"sqrt({Expression(left).Text})", Binding.Atom),
            _ => ($"{Operand(left, Binding.Atom)}^{Operand(right, Binding.Atom)}", Binding.Power),
        };
    }

    /// <summary>In brackets if it binds less tightly than its place demands, or if its sign follows another.</summary>
    private static string Operand(Coefficient entry, Binding least, bool isFirst = false)
    {
        (string text, Binding binding) = Expression(entry);
        return binding < least || (text[0] == '-' && !isFirst) ? $"({text})" : text;
    }
}
