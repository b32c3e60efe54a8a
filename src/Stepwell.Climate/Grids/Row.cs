using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>
/// A row of a grid, read and written a SIMD vector at a time: <c>row[i]</c> is cell i and those after it.
/// </summary>
internal readonly unsafe struct Row(double* first)
{
    public Vector<double> this[nint i]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.Load(first + i);
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => value.Store(first + i);
    }

    /// <summary>The row that starts so many values further on.</summary>
    public static Row operator +(Row row, nint offset) => row.Moved(offset);

    public static Row operator -(Row row, nint offset) => row.Moved(-offset);

    public ref double Cell(nint i) => ref first[i];

    public Span<double> Cells(int count) => new(first, count);

    /// <summary>Fills the halo at both ends of a periodic row.</summary>
    public void Wrap(int columns)
    {
        for (int i = 0; i < Sheet.Halo; i++)
        {
            first[-1 - i] = first[columns - 1 - i];
            first[columns + i] = first[i];
        }
    }

    /// <summary>Copies a periodic row that has no halo into this one, which has.</summary>
    public Row WrapFrom(Row source, int columns)
    {
        source.Cells(columns).CopyTo(Cells(columns));
        Wrap(columns);
        return this;
    }

    private Row Moved(nint offset) => new(first + offset);
}
