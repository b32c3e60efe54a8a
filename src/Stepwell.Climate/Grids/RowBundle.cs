using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stepwell.Climate.Grids;

/// <summary>Evenly spaced rows, one to each SIMD lane, for work that runs along the rows.</summary>
/// <param name="first">The row of the first lane.</param>
/// <param name="stride">The distance from one row to the next.</param>
/// <param name="available">How many rows there are. Any lanes beyond them repeat the last.</param>
internal readonly struct RowBundle(Row first, nint stride, int available)
{
    [MethodImpl(Strip.Kernel)]
    public void Read(Span<Vector<double>> line)
    {
        Span<double> lanes = MemoryMarshal.Cast<Vector<double>, double>(line);
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            Span<double> cells = (first + (Math.Min(lane, available - 1) * stride)).Cells(line.Length);
            for (int i = 0; i < cells.Length; i++)
            {
                lanes[(i * Vector<double>.Count) + lane] = cells[i];
            }
        }
    }

    [MethodImpl(Strip.Kernel)]
    public void Write(ReadOnlySpan<Vector<double>> line)
    {
        ReadOnlySpan<double> lanes = MemoryMarshal.Cast<Vector<double>, double>(line);
        for (int lane = 0; lane < Math.Min(Vector<double>.Count, available); lane++)
        {
            Span<double> cells = (first + (lane * stride)).Cells(line.Length);
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i] = lanes[(i * Vector<double>.Count) + lane];
            }
        }
    }
}
