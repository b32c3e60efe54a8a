using System.Globalization;
using System.Text;
using Stepwell.Text;

namespace Stepwell.Methods;

/// <summary>
/// Reads the JSON of a method file or a scenario. System.Text.Json would cost every run more time to load than
/// most take to solve, and its documents do not know the line of a value.
/// </summary>
internal sealed class JsonReader(string path, string text)
{
    private const int DeepestNesting = 16;
    private int position;

    public static JsonItem Load(string path) => new JsonReader(path, TextFile.Read(path)).Read();

    public JsonItem Read()
    {
        JsonItem root = Value("", 0);
        return Peek() == '\0' ? root : throw Expected("the end of the file");
    }

    public InputException Error(int offset, string message) => new SourceText(path, text).Error(offset, message);

    private JsonItem Value(string key, int depth) => Peek() switch
    {
        _ when depth > DeepestNesting => throw Error(position, "The brackets are nested too deeply."),
        '{' => new JsonItem(this, position) { Key = key, Members = Members(depth + 1) },
        '[' => new JsonItem(this, position) { Key = key, Elements = Elements(key, depth + 1) },
        '"' => new JsonItem(this, position) { Key = key, Text = Quoted() },
        _ => new JsonItem(this, position) { Key = key, Text = Bare() },
    };

    private List<JsonItem> Members(int depth)
    {
        var members = new List<JsonItem>();
        position++;
        while (HasNext('}', members.Count))
        {
            string key = Peek() == '"' ? Quoted() : throw Expected("a key in double quotes");
            if (members.Exists(member => member.Key == key))
            {
                throw Error(position, $"\"{key}\" is given twice.");
            }

            members.Add(Take(':') ? Value(key, depth) : throw Expected("':'"));
        }

        return members;
    }

    private List<JsonItem> Elements(string key, int depth)
    {
        var elements = new List<JsonItem>();
        position++;
        while (HasNext(']', elements.Count))
        {
            elements.Add(Value(key, depth));
        }

        return elements;
    }

    private bool HasNext(char closing, int count) =>
        !Take(closing) && (count == 0 || Take(',') ? true : throw Expected($"',' or '{closing}'"));

    private string Quoted()
    {
        var content = new StringBuilder();
        int start = position++;
        while (position < text.Length && text[position] != '\n')
        {
            char next = text[position++];
            if (next == '"')
            {
                return content.ToString();
            }

            content.Append(next == '\\' && position < text.Length ? Escaped() : next);
        }

        throw Error(start, "This string has no closing quote.");
    }

    private char Escaped()
    {
        char letter = text[position++];
        if (letter == 'u' && position + 4 <= text.Length
            && ushort.TryParse(text.AsSpan(position, 4), NumberStyles.HexNumber, null, out ushort code))
        {
            position += 4;
            return (char)code;
        }

        return letter is 'n' or 'r' or 't' or 'b' or 'f' ? ' ' : letter;
    }

    private string Bare()
    {
        int start = position;
        while (position < text.Length
            && (char.IsAsciiLetterOrDigit(text[position]) || text[position] is '+' or '-' or '.'))
        {
            position++;
        }

        int end = position;
        return end == start ? throw Expected("a value")
            : Peek() is '/' or '*' or '(' ? throw Error(start, "A fraction or formula goes in quotes, as in \"5/12\".")
            : text[start..end];
    }

    private char Peek()
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
        {
            position++;
        }

        return position < text.Length ? text[position] : '\0';
    }

    private bool Take(char mark)
    {
        bool found = Peek() == mark;
        position += found ? 1 : 0;
        return found;
    }

    private InputException Expected(string what) =>
        Error(position, $"This is not valid JSON: expected {what}, but {Found()}.");

    private string Found() => Peek() == '\0' ? "the file ends" : $"found '{Peek()}'";
}
