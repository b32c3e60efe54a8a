using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The SIMD kernels of elimination: adding multiples of columns to a column.</summary>
internal static unsafe class Columns<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>The doubles in one number.</summary>
    public static int Doubles => sizeof(T) / sizeof(double);

    /// <summary>sum + factor times the numbers in a register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V MultiplyAdd<V>(V entries, T factor, V sum)
        where V : unmanaged, IComplexLanes<V>
    {
        sum = V.MultiplyAdd(entries, V.All(factor.Re), sum);
        return T.IsComplex ? V.MultiplyAdd(entries.TimesI(), V.All(factor.Im), sum) : sum;
    }

    /// <summary>y += factor a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(T* y, nint length, T* a, T factor)
    {
        nint i = Vector256.IsHardwareAccelerated
            ? AddWholeRegisters<Lanes4>(y, length, a, factor)
            : AddWholeRegisters<Lanes2>(y, length, a, factor);
        for (; i < length; i++)
        {
            y[i] = T.MultiplyAdd(a[i], factor, y[i]);
        }
    }

    /// <summary>y += the four columns that start at a, times x0 to x3. The length is a multiple of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddFour(T* y, nint length, T* a, nint stride, T x0, T x1, T x2, T x3)
    {
        nint i = 0;
        if (Vector512.IsHardwareAccelerated)
        {
            for (; i + (Lanes8.Count / Doubles) <= length; i += Lanes8.Count / Doubles)
            {
                AddFour<Lanes8>(y + i, a + i, stride, x0, x1, x2, x3);
            }
        }

        if (Vector256.IsHardwareAccelerated)
        {
            for (; i < length; i += Lanes4.Count / Doubles)
            {
                AddFour<Lanes4>(y + i, a + i, stride, x0, x1, x2, x3);
            }

            return;
        }

        for (; i < length; i += Lanes2.Count / Doubles)
        {
            AddFour<Lanes2>(y + i, a + i, stride, x0, x1, x2, x3);
        }
    }

    /// <summary>Returns how many numbers it has done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint AddWholeRegisters<V>(T* y, nint length, T* a, T factor)
        where V : unmanaged, IComplexLanes<V>
    {
        nint i = 0;
        for (; i + (V.Count / Doubles) <= length; i += V.Count / Doubles)
        {
            MultiplyAdd(a + i, factor, V.Load((double*)(y + i))).Store((double*)(y + i));
        }

        return i;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFour<V>(T* y, T* a, nint stride, T x0, T x1, T x2, T x3)
        where V : unmanaged, IComplexLanes<V>
    {
        V sum = MultiplyAdd(a + stride, x1, MultiplyAdd(a, x0, V.Load((double*)y)));
        MultiplyAdd(a + (3 * stride), x3, MultiplyAdd(a + (2 * stride), x2, sum)).Store((double*)y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V MultiplyAdd<V>(T* a, T factor, V sum)
        where V : unmanaged, IComplexLanes<V> => MultiplyAdd(V.Load((double*)a), factor, sum);
}
