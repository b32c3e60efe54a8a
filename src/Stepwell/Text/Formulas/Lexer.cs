using System.Globalization;

namespace Stepwell.Text;

/// <summary>Cuts text into tokens. Inside brackets a line end is mere white space.</summary>
internal sealed class Lexer
{
    private readonly SourceText source;
    private readonly string text;
    private readonly int origin;
    private readonly List<Token> tokens = [];
    private readonly Stack<Token> brackets = [];
    private readonly HashSet<string> words = [];
    private int position;

    private Lexer(SourceText source, string text, int origin) =>
        (this.source, this.text, this.origin) = (source, text, origin);

    /// <summary>The tokens of a text that stands at <paramref name="origin"/> in a source.</summary>
    public static List<Token> Read(SourceText source, string text, int origin = 0)
    {
        var lexer = new Lexer(source, text, origin);
        while (lexer.position < text.Length)
        {
            lexer.ReadToken();
        }

        if (lexer.brackets.Count > 0)
        {
            throw NeverClosed(source, lexer.brackets.Last());
        }

        lexer.tokens.Add(new Token(TokenKind.End, origin + text.AsSpan().TrimEnd().Length, ""));
        return lexer.tokens;
    }

    public static InputException NeverClosed(SourceText source, Token bracket) => source.Error(
        bracket.At, $"This bracket is never closed. Add the missing '{(bracket.Kind == TokenKind.Open ? ')' : ']')}'.");

    private char Peek(int ahead = 0) =>
        position + ahead < text.Length ? Typography.Plain(text[position + ahead]) : '\n';

    private void ReadToken()
    {
        int start = position;
        switch (Peek())
        {
            case ' ' or '\t' or '\v':
            case '\n' when brackets.Count > 0 || tokens.Count == 0 || tokens[^1].Kind == TokenKind.LineEnd:
                position++;
                break;
            case '#':
                position = text.IndexOf('\n', position) is >= 0 and var end ? end : text.Length;
                break;
            case '"':
                ReadQuoted();
                break;
            case >= '0' and <= '9':
            case '.' when char.IsAsciiDigit(Peek(1)):
                ReadNumber();
                break;
            case var c when Typography.Lowered(c) != '\0':
                ReadSuperscript();
                break;
            case var _ when NameCharacterLength() > 0:
                while (NameCharacterLength() is > 0 and var length)
                {
                    position += length;
                }

                Add(TokenKind.Name, start);
                break;
            default:
                ReadSign();
                break;
        }
    }

    private int NameCharacterLength()
    {
        char c = Peek();
        if (c < 128)
        {
            return (char.IsAsciiLetterOrDigit(c) || c == '_') && c == text[position] ? 1 : 0;
        }

        bool belongs = c is >= '₀' and <= '₉' || CharUnicodeInfo.GetUnicodeCategory(text, position)
            is <= UnicodeCategory.SpacingCombiningMark or UnicodeCategory.DecimalDigitNumber;
        return !belongs ? 0 : char.IsHighSurrogate(c) ? 2 : 1;
    }

    private void ReadNumber()
    {
        int start = position;
        SkipDigits();
        if (Peek() == '.' && Peek(1) != '.')
        {
            position++;
            SkipDigits();
        }

        int sign = Peek(1) is '+' or '-' ? 1 : 0;
        if (Peek() is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(Peek(1 + sign)))
        {
            position += 1 + sign;
            SkipDigits();
        }

        Add(TokenKind.Number, start);
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek()))
        {
            position++;
        }
    }

    private void ReadSuperscript()
    {
        int start = position;
        while (Typography.Lowered(Peek()) != '\0')
        {
            position++;
        }

        Add(TokenKind.Superscript, start, string.Concat(text[start..position].Select(Typography.Lowered)));
    }

    private void ReadQuoted()
    {
        int start = position++;
        for (; Peek() != '"'; position++)
        {
            if (Peek() == '\n')
            {
                throw source.Error(origin + start, "This quote is never closed. Add the missing \".");
            }
        }

        Add(TokenKind.Quoted, start, text[(start + 1)..position++]);
    }

    private void ReadSign()
    {
        (TokenKind kind, int length) = (Peek(), Peek(1)) switch
        {
            ('*', '*') => (TokenKind.Power, 2),
            ('<', '=') => (TokenKind.LessOrEqual, 2),
            ('>', '=') => (TokenKind.GreaterOrEqual, 2),
            ('=', '=') => (TokenKind.Equal, 2),
            ('!', '=') => (TokenKind.NotEqual, 2),
            ('.', '.') => (TokenKind.Range, 2),
            (var c, _) => (KindOf(c), 1),
        };
        position += length;
        Add(kind, position - length);
        MatchBrackets(tokens[^1]);
    }

    private TokenKind KindOf(char c) => c switch
    {
        '\n' or ';' => TokenKind.LineEnd,
        '+' => TokenKind.Plus,
        '-' => TokenKind.Minus,
        '*' => TokenKind.Times,
        '/' => TokenKind.Divide,
        '^' => TokenKind.Power,
        '<' => TokenKind.Less,
        '>' => TokenKind.Greater,
        '≤' or '⩽' => TokenKind.LessOrEqual,
        '≥' or '⩾' => TokenKind.GreaterOrEqual,
        '≠' => TokenKind.NotEqual,
        '=' => TokenKind.Assign,
        '\'' => TokenKind.Prime,
        ',' => TokenKind.Comma,
        ':' => TokenKind.Colon,
        '(' => TokenKind.Open,
        ')' => TokenKind.Close,
        '[' => TokenKind.OpenIndex,
        ']' => TokenKind.CloseIndex,
        _ => throw source.Error(origin + position, $"The character {Describe(c)} has no meaning here.{Advice(c)}"),
    };

    private static string Describe(char c) => c is > ' ' and < '\x7F' ? $"'{c}'" : $"U+{(int)c:X4}";

    private static string Advice(char c) => c switch
    {
        '&' or '|' => " Join conditions with 'and' and 'or'.",
        '!' or '~' => " Write 'not' or '!='; a comment starts with '#'.",
        '%' => " Write mod(a, b); a comment starts with '#'.",
        '{' or '}' => " Group with round brackets.",
        '?' => " Write if(condition, a, b).",
        '\\' => " A statement goes on by itself after a line that ends in an operator or a comma.",
        '.' => " Names have letters, digits and '_' only.",
        '√' => " Write sqrt(...).",
        _ => "",
    };

    private void MatchBrackets(Token token)
    {
        if (token.Kind is TokenKind.Open or TokenKind.OpenIndex)
        {
            brackets.Push(token);
        }
        else if (token.Kind is TokenKind.Close or TokenKind.CloseIndex)
        {
            if (!brackets.TryPop(out Token open))
            {
                throw source.Error(token.At, "This bracket closes nothing. Remove it, or add the one that opens.");
            }

            if ((open.Kind == TokenKind.Open) != (token.Kind == TokenKind.Close))
            {
                throw NeverClosed(source, open);
            }
        }
    }

    private void Add(TokenKind kind, int start, string? word = null)
    {
        if (tokens.Count >= Limits.Tokens)
        {
            throw source.Error(origin + start, Limits.Exceeded("The model", Limits.Tokens, "words, numbers and signs"));
        }

        ReadOnlySpan<char> written = text.AsSpan(start..position);
#if NET9_0_OR_GREATER
        if (word is null && !words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(written, out word))
#else
        if (word is null && !words.TryGetValue(written.ToString(), out word))
#endif
        {
            words.Add(word = written.ToString());
        }

        tokens.Add(new Token(kind, origin + start, word));
    }
}
