namespace Stepwell.Methods;

/// <summary>Reads an entry such as <c>5/12</c>, <c>1 - sqrt(2)/2</c> or <c>2^(1/3)</c>.</summary>
internal sealed class CoefficientParser
{
    private const int LongestEntry = 2000;
    private readonly string text;
    private int position;

    private CoefficientParser(string text) => this.text = text;

    /// <exception cref="FormatException">The text is no entry, or has no finite value.</exception>
    public static Coefficient Parse(string text)
    {
        if (text.Length > LongestEntry)
        {
            throw new FormatException($"it is longer than {LongestEntry} characters");
        }

        var parser = new CoefficientParser(text.Replace('−', '-'));
        Coefficient entry = parser.Sum();
        return parser.Peek() == '\0' ? entry : throw parser.Unexpected();
    }

    private static Coefficient Finite(Coefficient entry) =>
        double.IsFinite(entry.Value) ? entry : throw new FormatException("its value is not a finite real number");

    private Coefficient Sum()
    {
        Coefficient sum = Product();
        while (Peek() is '+' or '-')
        {
            sum = Finite(new Coefficient(sum, text[position++], Product()));
        }

        return sum;
    }

    private Coefficient Product()
    {
        Coefficient product = Factor();
        while (Peek() is '*' or '/')
        {
            product = Finite(new Coefficient(product, text[position++], Factor()));
            if (product.Operation == '/' && Math.Abs(product.Right!.Value) < 1e-9 && Ball.Of(product.Right).IsZero)
            {
                throw new FormatException("it divides by zero");
            }
        }

        return product;
    }

    private Coefficient Factor()
    {
        if (Peek() is '+' or '-')
        {
            char sign = text[position++];
            Coefficient operand = Factor();
            return operand.Digits is { } digits && char.IsAsciiDigit(digits[0])
                ? new Coefficient(sign + digits)
                : new Coefficient(Coefficient.Zero, sign, operand);
        }

        Coefficient atom = Atom();
        if (!Take("^") && !Take("**"))
        {
            return atom;
        }

        Coefficient exponent = Factor();
        return Math.Abs(exponent.Value) <= 1000 && Math.Abs(Math.IEEERemainder(exponent.Value * 60, 1)) < 1e-9
            ? Finite(new Coefficient(atom, '^', exponent))
            : throw new FormatException("an exponent must be a whole number or a simple fraction");
    }

    private Coefficient Atom()
    {
        bool isRoot = Take("sqrt(");
        if (!isRoot && !Take("("))
        {
            return Number();
        }

        Coefficient inner = Sum();
        return !Take(")") ? throw Unexpected()
            : isRoot ? Finite(new Coefficient(inner, '^', new Coefficient("0.5")))
            : inner;
    }

    private Coefficient Number()
    {
        int start = position;
        while (position < text.Length
            && (char.IsAsciiDigit(text[position]) || text[position] == '.' || InExponent(start)))
        {
            position++;
        }

        return position > start ? Finite(new Coefficient(text[start..position])) : throw Unexpected();
    }

    private bool InExponent(int start) =>
        position > start
            && (text[position] is 'e' or 'E' || (text[position] is '+' or '-' && text[position - 1] is 'e' or 'E'));

    private char Peek()
    {
        while (position < text.Length && text[position] == ' ')
        {
            position++;
        }

        return position < text.Length ? text[position] : '\0';
    }

    private bool Take(string word)
    {
        bool found = Peek() == word[0] && text.AsSpan(position).StartsWith(word, StringComparison.Ordinal);
        position += found ? word.Length : 0;
        return found;
    }

    private FormatException Unexpected() =>
        new(position < text.Length ? $"'{text[position..]}' is not understood" : "it ends too early");
}
