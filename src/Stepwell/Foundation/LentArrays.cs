namespace Stepwell.Foundation;

/// <summary>Lets other threads work in two of a caller's spans for one call. They are empty at other times.</summary>
internal sealed unsafe class LentArrays
{
    private double* writable, readOnly;
    private int writableLength, readOnlyLength;

    public Span<double> Writable => new(writable, writableLength);

    public ReadOnlySpan<double> ReadOnly => new(readOnly, readOnlyLength);

    /// <summary>Pins the spans and runs the work, which must not return while any thread still uses them.</summary>
    public void Lend<T>(Span<double> toWrite, ReadOnlySpan<double> toRead, T argument, Action<T> work)
    {
        fixed (double* first = toWrite, second = toRead)
        {
            writable = first;
            readOnly = second;
            (writableLength, readOnlyLength) = (toWrite.Length, toRead.Length);
            try
            {
                work(argument);
            }
            finally
            {
                (writableLength, readOnlyLength) = (0, 0);
            }
        }
    }
}
