using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>The languages of #INLINE blocks, in the order in which they are preferred.</summary>
internal enum Language
{
    F90,
    F77,
    C,
    Matlab,
}

/// <summary>Cuts program code into statements, and respells its expressions for the parser of model files.</summary>
internal static class FortranText
{
    /// <summary>The statements of a block, without comments and continuation marks.</summary>
    public static IEnumerable<Fragment> Statements(Fragment block, Language language)
    {
        char[] text = block.Text.ToCharArray();
        if (language == Language.C)
        {
            BlankBlockComments(text);
        }

        int lastEnd = -1;
        foreach (Range range in Lines(block.Text))
        {
            Span<char> line = text.AsSpan(range);
            BlankComment(line, language);
            if (!line.IsWhiteSpace())
            {
                if (lastEnd >= 0 && !Continues(text.AsSpan(..lastEnd), line, language))
                {
                    text[lastEnd] = ';';
                }

                lastEnd = range.End.Value;
            }
        }

        return (block with { Text = new string(text) }).Split(';');
    }

    /// <summary>Respells .GT., /=, 1.0_dp and the like, in place.</summary>
    public static Fragment Translate(Fragment code)
    {
        char[] text = code.Text.Replace("/=", "!=", StringComparison.Ordinal).ToCharArray();
        bool inNumber = false;
        for (int i = 0; i < text.Length; i++)
        {
            Span<char> rest = text.AsSpan(i);
            if (rest[0] == '.' && rest[1..Math.Min(rest.Length, 7)].IndexOf('.') is > 1 and var length
                && DottedWord(rest[1..(length + 1)].ToString()) is { } word)
            {
                word.PadRight(length + 2).CopyTo(rest);
            }
            else if (rest[0] == '_' && inNumber)
            {
                for (int k = 0; k < rest.Length && IsNameCharacter(rest[k]); k++)
                {
                    rest[k] = ' ';
                }
            }

            rest[0] = rest is ['\n', ..] or ['&', ' ' or '\t' or '\n', ..] ? ' ' : rest[0];
            bool startsWord = i == 0 || !(IsNameCharacter(text[i - 1]) || text[i - 1] == '.');
            inNumber = startsWord ? char.IsAsciiDigit(rest[0]) || rest[0] == '.' : inNumber;
        }

        return code with { Text = new string(text) };
    }

    public static Formula Parse(Fragment code)
    {
        SourceText source = code.Place.Source!;
        return new FormulaParser(source, Lexer.Read(source, Translate(code).Text, code.Place.Offset)).ReadWhole();
    }

    private static bool IsNameCharacter(char c) => char.IsLetterOrDigit(c) || c == '_';

    private static string? DottedWord(string word) => word.ToUpperInvariant() switch
    {
        "LT" => "<",
        "LE" => "<=",
        "GT" => ">",
        "GE" => ">=",
        "EQ" => "==",
        "NE" => "!=",
        "AND" or "OR" or "NOT" => " " + word.ToLowerInvariant(),
        "TRUE" => " 1",
        "FALSE" => " 0",
        _ => null,
    };

    private static void BlankBlockComments(Span<char> text)
    {
        for (int open; (open = text.IndexOf("/*")) >= 0;)
        {
            text = text[open..];
            text[..(text[2..].IndexOf("*/") is >= 0 and var close ? close + 4 : text.Length)].Fill(' ');
        }
    }

    /// <summary>Also blanks what is in quotes, which may look like a comment or a bracket.</summary>
    private static IEnumerable<Range> Lines(string text)
    {
        for (int start = 0, end; start <= text.Length; start = end + 1)
        {
            end = text.IndexOf('\n', start) is >= 0 and int found ? found : text.Length;
            yield return start..end;
        }
    }

    private static void BlankComment(Span<char> line, Language language)
    {
        char quote = '\0';
        for (int i = 0; i < line.Length; i++)
        {
            bool starts = language switch
            {
                Language.C => line[i..] is ['/', '/', ..],
                Language.Matlab => line[i] == '%',
                _ => line[i] == '!' || (language == Language.F77 && i == 0 && line[0] is 'c' or 'C' or '*'),
            };
            if (starts && quote == '\0')
            {
                line[i..].Fill(' ');
                return;
            }

            char c = line[i];
            line[i] = quote == '\0' || c == quote || c == '&' ? c : ' ';
            quote = quote == '\0' && c is '"' or '\'' ? c : c == quote ? '\0' : quote;
        }
    }

    /// <summary>Whether a line goes on with the statement before it. The marks that say so are blanked.</summary>
    private static bool Continues(Span<char> before, Span<char> line, Language language)
    {
        before = before.TrimEnd();
        string mark = language == Language.Matlab ? "..." : "&";
        if (language == Language.F77 && line is [' ', ' ', ' ', ' ', ' ', not (' ' or '\t' or '0'), ..])
        {
            line[5] = ' ';
            return true;
        }

        if (language == Language.C || !before.EndsWith(mark))
        {
            return language == Language.C;
        }

        before[^mark.Length..].Fill(' ');
        Span<char> start = line.TrimStart();
        start[0] = start[0] == '&' ? ' ' : start[0];
        return true;
    }
}
