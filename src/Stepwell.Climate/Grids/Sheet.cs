using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>Working space for one variable: rows, with a halo of spare cells and rows all around.</summary>
internal sealed class Sheet
{
    /// <summary>The reach of the widest stencil.</summary>
    public const int Halo = 3;

    private const int CacheLine = 8;

    private readonly double[] storage;
    private readonly nint origin;

    public unsafe Sheet(int columns, int rows)
    {
        Stride = (columns + (3 * CacheLine) - 1) & -CacheLine;
        storage = GC.AllocateArray<double>((Stride * (rows + (2 * Halo))) + (2 * CacheLine), pinned: true);
        nint misalignment = (nint)Unsafe.AsPointer(ref storage[0]) / sizeof(double) % CacheLine;
        origin = (Halo * Stride) + (2 * CacheLine) - misalignment;
    }

    /// <summary>The distance from a cell to the one in the next row.</summary>
    public int Stride { get; }

    public unsafe Row this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new((double*)Unsafe.AsPointer(ref storage[origin + (row * Stride)]));
    }

    /// <summary>As many of the rows from one up to another as there are SIMD lanes.</summary>
    public RowBundle Bundle(int from, int to) => new(this[from], Stride, to - from);
}
