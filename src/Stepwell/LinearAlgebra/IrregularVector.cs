using System.Runtime.CompilerServices;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A fixed vector with no period and no symmetry, so that it has a share of every mode of a matrix. It starts
/// eigenvalue iterations and tests factorisations, where a random one would keep runs from repeating.
/// </summary>
internal static class IrregularVector
{
    // 2^64 divided by the golden ratio.
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>An entry in [1, 2), for where none may be small.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Positive(int index)
    {
        // The fractional part of n² / φ. With n in place of n², the vector would be close to a single Fourier mode.
        const ulong One = 1023UL << 52;
        ulong n = (ulong)index + 1;
        return BitConverter.UInt64BitsToDouble(One | (unchecked(n * n * Golden) >> 12));
    }

    /// <summary>An entry in [−1/2, 1/2), for where smooth modes must not outweigh the rest.</summary>
    public static double Centred(int index) => Positive(index) - 1.5;
}
