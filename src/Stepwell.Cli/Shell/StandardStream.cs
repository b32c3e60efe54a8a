using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Stepwell.Cli.Shell;

/// <summary>The reader of standard output has left, as <c>head</c> does. The run ends quietly.</summary>
internal sealed class ClosedPipeException : IOException;

/// <summary>
/// Standard output or error on Unix. <see cref="Console"/> will not do: it hides a closed pipe, so that a long run
/// would go on for nobody, and it puts terminal codes into the data under <c>mpirun</c>.
/// </summary>
internal sealed partial class StandardStream(int descriptor, string name) : Stream
{
    private const int Interrupted = 4;
    private const int BrokenPipe = 32;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    private static int TryAgain => OperatingSystem.IsLinux() ? 11 : 35;

    public static Stream OpenOutput() => OperatingSystem.IsWindows()
        ? InUtf8(Console.OpenStandardOutput())
        : new StandardStream(1, "standard output");

    public static Stream OpenError() => OperatingSystem.IsWindows()
        ? InUtf8(Console.OpenStandardError())
        : new StandardStream(2, "standard error");

    public static bool OutputIsPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return false;
        }

        using var output = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return !output.CanSeek;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = Write(descriptor, buffer, buffer.Length);
            if (written >= 0)
            {
                buffer = buffer[(int)written..];
            }
            else
            {
                WaitOrThrow(Marshal.GetLastPInvokeError());
            }
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private static Stream InUtf8(Stream console)
    {
        if (!Console.IsOutputRedirected || !Console.IsErrorRedirected)
        {
            Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        }

        return console;
    }

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    private void WaitOrThrow(int error)
    {
        if (error != Interrupted && error != TryAgain)
        {
            throw error == BrokenPipe
                ? new ClosedPipeException()
                : new IOException($"cannot write to {name}: {Marshal.GetPInvokeErrorMessage(error)}.");
        }

        Thread.Sleep(1);
    }
}
