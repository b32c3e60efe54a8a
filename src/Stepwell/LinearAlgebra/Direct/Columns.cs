using System.Runtime.CompilerServices;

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
        where V : unmanaged, ISimd<V>
    {
        sum = V.MultiplyAdd(entries, V.All(factor.Re), sum);
        return T.IsComplex ? V.MultiplyAdd(entries.TimesI(), V.All(factor.Im), sum) : sum;
    }

    /// <summary>y += factor a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(T* y, nint length, T* a, T factor)
    {
        nint i = 0;
        for (; i + (Narrow.Count / Doubles) <= length; i += Narrow.Count / Doubles)
        {
            MultiplyAdd(a + i, factor, Narrow.Load((double*)(y + i))).Store((double*)(y + i));
        }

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
        if (Wide.IsSupported)
        {
            for (; i + (Wide.Count / Doubles) <= length; i += Wide.Count / Doubles)
            {
                AddFour<Wide>(y + i, a + i, stride, x0, x1, x2, x3);
            }
        }

        for (; i < length; i += Narrow.Count / Doubles)
        {
            AddFour<Narrow>(y + i, a + i, stride, x0, x1, x2, x3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddFour<V>(T* y, T* a, nint stride, T x0, T x1, T x2, T x3)
        where V : unmanaged, ISimd<V>
    {
        V sum = MultiplyAdd(a + stride, x1, MultiplyAdd(a, x0, V.Load((double*)y)));
        MultiplyAdd(a + (3 * stride), x3, MultiplyAdd(a + (2 * stride), x2, sum)).Store((double*)y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static V MultiplyAdd<V>(T* a, T factor, V sum)
        where V : unmanaged, ISimd<V> => MultiplyAdd(V.Load((double*)a), factor, sum);
}
