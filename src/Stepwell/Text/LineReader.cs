using System.Text;
using System.Text.Unicode;

namespace Stepwell.Text;

/// <summary>Finds out a file's encoding and reads its lines, in one pass, so that it may also be a pipe.</summary>
internal sealed class LineReader : IDisposable
{
    private const int BlockSize = 1 << 14;

    // Windows-1252 differs from Latin-1 in the bytes 0x80 to 0x9F only.
    private const string Windows1252 = "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";

    private readonly string path;
    private readonly int longestLine;
    private readonly FileStream stream;
    private readonly byte[] bytes = new byte[BlockSize];
    private readonly char[] characters = new char[BlockSize + 4];
    private readonly StringBuilder line = new();
    private Decoder? decoder;
    private bool bytewise;
    private bool afterReturn;
    private int position;
    private int length;
    private int lineNumber;

    public LineReader(string path, int longestLine)
    {
        (this.path, this.longestLine) = (path, longestLine);
        try
        {
            stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unreadable(e);
        }
    }

    /// <summary>The next line without its end, or null after the last.</summary>
    public string? ReadLine()
    {
        line.Clear();
        lineNumber++;
        while (position < length || Refill())
        {
            position += afterReturn && characters[position] == '\n' ? 1 : 0;
            ReadOnlySpan<char> rest = characters.AsSpan(position..length);
            int end = rest.IndexOfAny('\n', '\r', '\0');
            if (line.Append(end < 0 ? rest : rest[..end]).Length > longestLine)
            {
                throw new InputException(Limits.Exceeded("This line", longestLine, "characters"), path, lineNumber);
            }

            afterReturn = end >= 0 && rest[end] == '\r';
            position = end < 0 ? length : position + end + 1;
            if (end >= 0)
            {
                return rest[end] != '\0' ? Finish() : throw NotText();
            }
        }

        return line.Length > 0 ? Finish() : null;
    }

    public void Dispose() => stream.Dispose();

    /// <summary>The encoding of a file with two or four bytes a character, known by its mark or by its zeros.</summary>
    private static Encoding? WideEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, 0, 0, 0, not 0, ..] => new UTF32Encoding(true, false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when 4 * start.Count((byte)0) > start.Length =>
            start.IndexOf((byte)0) % 2 == 1 ? Encoding.Unicode : Encoding.BigEndianUnicode,
        _ => null,
    };

    private static string DecodeBytes(string line)
    {
        byte[] raw = Encoding.Latin1.GetBytes(line);
        return Utf8.IsValid(raw)
            ? Encoding.UTF8.GetString(raw)
            : string.Concat(line.Select(c => c is >= '\x80' and <= '\x9F' ? Windows1252[c - 0x80] : c));
    }

    // Files joined end to end have byte-order marks inside, and old ones end in Ctrl-Z.
    private string Finish()
    {
        string text = line.ToString();
        return (bytewise && !Ascii.IsValid(text) ? DecodeBytes(text) : text).Trim(['\uFEFF', '\x1A']);
    }

    private bool Refill()
    {
        int count;
        do
        {
            count = ReadBlock();
            if (decoder is null)
            {
                // Narrow text is kept as bytes until a line is whole: only then can UTF-8 be told from Windows-1252.
                Encoding? wide = WideEncoding(bytes.AsSpan(0, count));
                (bytewise, decoder) = (wide is null, (wide ?? Encoding.Latin1).GetDecoder());
            }

            (position, length) = (0, decoder.GetChars(bytes, 0, count, characters, 0, flush: count == 0));
        }
        while (length == 0 && count > 0);
        return length > 0;
    }

    private int ReadBlock()
    {
        try
        {
            return stream.ReadAtLeast(bytes, decoder is null ? 8 : 1, throwOnEndOfStream: false);
        }
        catch (IOException e)
        {
            throw Unreadable(e);
        }
    }

    private InputException NotText() => new(
        "This is not a text file. Unpack an archive; save a spreadsheet as CSV and a document as plain text.",
        path,
        lineNumber);

    private InputException Unreadable(Exception cause) => new(
        cause switch
        {
            _ when Directory.Exists(path) => "This is a folder, not a file.",
            FileNotFoundException or DirectoryNotFoundException or ArgumentException => "There is no such file.",
            UnauthorizedAccessException => "There is no permission to read this file.",
            _ => $"The file cannot be read: {cause.Message}",
        },
        path);
}
