using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>A piece of a file with its comments blanked out, so that every character keeps its place.</summary>
internal readonly record struct Fragment(Place Place, string Text)
{
    public int Length => Text.Length;

    /// <summary>The name at the start, or nothing.</summary>
    public string Word
    {
        get
        {
            int end = 0;
            while (end < Length
                && (char.IsLetter(Text[end]) || Text[end] == '_' || (end > 0 && char.IsDigit(Text[end]))))
            {
                end++;
            }

            return Text[..end];
        }
    }

    public Fragment AfterWord => this[Word.Length..];

    /// <summary>A part, without white space at its ends.</summary>
    public Fragment this[Range range]
    {
        get
        {
            (int start, int length) = range.GetOffsetAndLength(Length);
            ReadOnlySpan<char> part = Text.AsSpan(start, length).TrimStart();
            return new(Place with { Offset = Place.Offset + start + length - part.Length }, part.TrimEnd().ToString());
        }
    }

    public InputException Error(string message) => Place.Error(message);

    /// <summary>
    /// The first position of a character outside brackets, or -1. A closing bracket counts as outside.
    /// </summary>
    public int Find(char wanted, int start = 0)
    {
        for (int i = start, depth = 0; i < Length; i++)
        {
            depth += Text[i] is '(' or '[' ? 1 : Text[i] is ')' or ']' ? -1 : 0;
            if (depth <= 0 && Text[i] == wanted)
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>
    /// The parts between separators outside brackets, without the empty ones. A ';' parts even inside.
    /// </summary>
    public IEnumerable<Fragment> Split(char separator)
    {
        for (int start = 0, end; start < Length; start = end + 1)
        {
            end = separator == ';' ? Text.IndexOf(';', start) : Find(separator, start);
            end = end < 0 ? Length : end;
            if (this[start..end] is { Length: > 0 } part)
            {
                yield return part;
            }
        }
    }

    /// <summary>
    /// What is inside the brackets at the start, and what follows them. Without brackets, all follows.
    /// </summary>
    public (Fragment Inside, Fragment After) Bracketed() =>
        Text is ['(' or '[', ..] && Find(Text[0] == '(' ? ')' : ']') is > 0 and var close
            ? (this[1..close], this[(close + 1)..])
            : (this[..0], this);
}
