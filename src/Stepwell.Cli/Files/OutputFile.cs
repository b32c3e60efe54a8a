using System.Buffers;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Files;

/// <summary>How much of an output had been written at some moment, and the checksum of that part.</summary>
internal readonly record struct OutputMark(long Length, uint Checksum);

/// <summary>
/// A file, or standard output, that is written row by row. Only whole rows leave the buffer. Open it when the first
/// row is in hand, so that a run that fails to start leaves an existing file alone.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    /// <summary>The first bytes may be rewritten (NetCDF counts its records there), so marks leave them out.</summary>
    private const int RewritableBytes = 8;

    private const int BufferBytes = 1 << 16;
    private const int FlushMilliseconds = 250;

    private readonly FileStream? file;
    private readonly Terminal? terminal;
    private OutputMark written;
    private long flushAt = Environment.TickCount64 + FlushMilliseconds;

    private OutputFile(FileStream? file, Terminal? terminal, OutputMark written)
    {
        (this.file, this.terminal, this.written) = (file, terminal, written);
        IsContinued = written.Length > 0;
    }

    /// <summary>Where the current row is put together.</summary>
    public ArrayBufferWriter<byte> Buffer { get; } = new(BufferBytes);

    /// <summary>Whether an earlier run has written the header and the first rows.</summary>
    public bool IsContinued { get; }

    public long Length => written.Length + Buffer.WrittenCount;

    /// <summary>Starts the file anew. With no path, writes to standard output.</summary>
    public static OutputFile Create(string? path, Terminal terminal) =>
        path is null ? new(null, terminal, default) : Create(path);

    public static OutputFile Create(string path) => new(Open(path, FileMode.Create, FileAccess.Write), null, default);

    /// <summary>Goes on from a mark. What a killed run wrote to a file beyond the mark is cut off.</summary>
    public static OutputFile Continue(string? path, Terminal terminal, OutputMark mark)
    {
        if (path is null)
        {
            return new(null, terminal, mark);
        }

        if (mark.Length == 0 || OutputPath.IsDevice(path))
        {
            return Create(path);
        }

        if (!File.Exists(path))
        {
            terminal.Warn($"'{path}' is a new file, so it holds only the rows after the checkpoint.");
            return Create(path);
        }

        FileStream file = Open(path, FileMode.Open, FileAccess.ReadWrite);
        if (!file.CanSeek || ReadMark(file, mark.Length) != mark)
        {
            file.Dispose();
            throw new UsageException($"'{path}' does not hold the rows that were written before the checkpoint. "
                + "Name the output of the run that is being resumed, or a new file for the remaining rows.");
        }

        file.SetLength(mark.Length);
        return new(file, null, mark);
    }

    /// <summary>Writes a small file in one go.</summary>
    public static void WriteAll(string path, ReadOnlySpan<byte> content)
    {
        using OutputFile file = Create(path);
        file.Buffer.Write(content);
    }

    /// <summary>Says that the buffer ends on a whole row. It is written once it is full or has waited.</summary>
    public void EndRow()
    {
        if (Buffer.WrittenCount >= BufferBytes || Environment.TickCount64 >= flushAt)
        {
            Flush();
        }
    }

    public void Flush()
    {
        ReadOnlySpan<byte> rows = Buffer.WrittenSpan;
        Buffer.ResetWrittenCount();
        Write(rows, offset: null);
        written = Extend(written, rows);
        flushAt = Environment.TickCount64 + FlushMilliseconds;
    }

    /// <summary>Replaces some of the file's first eight bytes.</summary>
    public void Rewrite(int offset, ReadOnlySpan<byte> bytes)
    {
        Flush();
        Write(bytes, offset);
    }

    /// <summary>Puts every row so far on the disk, and tells where they end.</summary>
    public OutputMark Commit()
    {
        Flush();
        file?.Flush(flushToDisk: true);
        return written;
    }

    public void Dispose()
    {
        using FileStream? closing = file;
        Flush();
    }

    private static FileStream Open(string path, FileMode mode, FileAccess access)
    {
        try
        {
            return new FileStream(path, mode, access, FileShare.Read, bufferSize: 0);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"cannot write '{path}': {OutputPath.Reason(failure)}.");
        }
    }

    private static OutputMark ReadMark(Stream file, long length)
    {
        byte[] block = new byte[BufferBytes];
        OutputMark mark = default;
        while (file.Read(block, 0, (int)Math.Min(block.Length, length - mark.Length)) is > 0 and int count)
        {
            mark = Extend(mark, block.AsSpan(0, count));
        }

        return mark;
    }

    private static OutputMark Extend(OutputMark mark, ReadOnlySpan<byte> bytes)
    {
        int skipped = (int)Math.Clamp(RewritableBytes - mark.Length, 0, bytes.Length);
        return new(mark.Length + bytes.Length, Checksum.Of(bytes[skipped..], mark.Checksum));
    }

    private void Write(ReadOnlySpan<byte> bytes, int? offset)
    {
        if (file is null)
        {
            terminal!.Write(bytes);
            return;
        }

        try
        {
            if (offset is { } position)
            {
                RandomAccess.Write(file.SafeFileHandle, bytes, position);
            }
            else
            {
                file.Write(bytes);
            }
        }
        catch (Exception failure) when (failure is IOException or ArgumentOutOfRangeException)
        {
            throw new IOException($"cannot write '{file.Name}': {OutputPath.Reason(failure)}.", failure);
        }
    }
}
