using System.Globalization;
using Stepwell.Text;

namespace Stepwell.Methods;

/// <summary>
/// Turns an entry such as <c>5/12</c>, <c>1 - sqrt(2)/2</c> or <c>2^(1/3)</c> into a coefficient. An entry is a formula
/// as in a model, made of numbers, arithmetic and square roots alone.
/// </summary>
internal sealed class CoefficientFormula(string text)
{
    private const int LongestEntry = Numbers.LongestNumber;
    private const string NotFinite = "its value is not a finite real number";

    /// <exception cref="FormatException">The text is no entry, or has no finite value.</exception>
    public static Coefficient Parse(string text)
    {
        if (text.Length > LongestEntry)
        {
            throw new FormatException($"it is longer than {LongestEntry} characters");
        }

        var entry = new CoefficientFormula(text.Replace('−', '-').ReplaceLineEndings(" "));
        return entry.Evaluate(entry.Read());
    }

    private static Coefficient Negate(Coefficient operand) =>
        operand.Digits is { } digits && char.IsAsciiDigit(digits[0])
            ? new Coefficient('-' + digits)
            : new Coefficient(Coefficient.Zero, '-', operand);

    private static Coefficient Apply(Coefficient left, char operation, Coefficient right)
    {
        // A simple fraction is a multiple of 1/60.
        if (operation == '^'
            && !(Math.Abs(right.Value) <= 1000 && Math.Abs(Math.IEEERemainder(right.Value * 60, 1)) < 1e-9))
        {
            throw new FormatException("an exponent must be a whole number or a simple fraction");
        }

        var result = new Coefficient(left, operation, right);
        if (!double.IsFinite(result.Value))
        {
            throw new FormatException(NotFinite);
        }

        bool dividesByZero = operation == '/' && Math.Abs(right.Value) < 1e-9 && Ball.Of(right).IsZero;
        return dividesByZero ? throw new FormatException("it divides by zero") : result;
    }

    // The parser's own advice is for models, so only the place of its complaint is used.
    private Formula Read()
    {
        var source = new SourceText("", text);
        try
        {
            return new FormulaParser(source, Lexer.Read(source, text)).ReadWhole();
        }
        catch (InputException mistake)
        {
            string rest = text[(mistake.Column - 1)..];
            if (string.IsNullOrWhiteSpace(rest) || (rest[0] == '(' && rest.Count('(') > rest.Count(')')))
            {
                throw new FormatException("it ends too early");
            }

            bool overflows = double.TryParse(rest, CultureInfo.InvariantCulture, out double value)
                && double.IsInfinity(value);
            throw overflows ? new FormatException(NotFinite) : NotUnderstood(mistake.Column - 1);
        }
    }

    private Coefficient Evaluate(Formula formula) => formula switch
    {
        Literal { Digits: { } digits } => new Coefficient(digits.Replace('d', 'e').Replace('D', 'e')),
        Negation negation => Negate(Evaluate(negation.Operand)),
        Chain chain => Evaluate(chain),
        Call { Name: "sqrt", Arguments: [var inner], Loops: [] } => Apply(Evaluate(inner), '^', new Coefficient("0.5")),
        _ => throw NotUnderstood(formula.At),
    };

    private Coefficient Evaluate(Chain chain)
    {
        Coefficient result = Evaluate(chain.First);
        foreach (Link link in chain.Links)
        {
            char operation = link.Operator switch
            {
                TokenKind.Plus => '+',
                TokenKind.Minus => '-',
                TokenKind.Times => '*',
                TokenKind.Divide => '/',
                TokenKind.Power => '^',
                _ => throw NotUnderstood(chain.At),
            };
            result = Apply(result, operation, Evaluate(link.Operand));
        }

        return result;
    }

    private FormatException NotUnderstood(int position) => new($"'{text[position..]}' is not understood");
}
