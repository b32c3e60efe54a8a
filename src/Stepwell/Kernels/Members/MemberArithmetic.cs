using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>The loops over <see cref="MemberArray"/>s. No lane's result depends on its neighbours.</summary>
internal static unsafe class MemberArithmetic<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Two sums over the same terms, which are read once: y = start + Σ a_j U_j, and z = Σ b_j U_j.
    /// The terms follow each other, each of the given length, which is a multiple of four.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(T* start, T* terms, nint length, ReadOnlySpan<double> a, T* b, T* y, T* z)
    {
        for (T* end = start + length; start < end; start += 4, terms += 4, y += 4, z += 4)
        {
            T y0 = start[0], y1 = start[1], y2 = start[2], y3 = start[3];
            T z0 = default, z1 = default, z2 = default, z3 = default;
            T* u = terms, weight = b;
            for (int j = 0; j < a.Length; j++, u += length, weight++)
            {
                T p = T.All(a[j]), q = *weight, u0 = u[0], u1 = u[1], u2 = u[2], u3 = u[3];
                y0 = T.MultiplyAdd(p, u0, y0);
                z0 = T.MultiplyAdd(q, u0, z0);
                y1 = T.MultiplyAdd(p, u1, y1);
                z1 = T.MultiplyAdd(q, u1, z1);
                y2 = T.MultiplyAdd(p, u2, y2);
                z2 = T.MultiplyAdd(q, u2, z2);
                y3 = T.MultiplyAdd(p, u3, y3);
                z3 = T.MultiplyAdd(q, u3, z3);
            }

            (y[0], y[1], y[2], y[3]) = (y0, y1, y2, y3);
            (z[0], z[1], z[2], z[3]) = (z0, z1, z2, z3);
        }
    }

    /// <summary>As <see cref="Combine"/>, where y only lacks the last term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Extend(T* terms, nint length, int count, T* b, T* y, T* z)
    {
        for (T* end = y + length, last = b + count; y < end; terms += 4, y += 4, z += 4)
        {
            T z0 = default, z1 = default, z2 = default, z3 = default;
            T* u = terms;
            for (T* weight = b; weight < last; u += length, weight++)
            {
                T q = *weight;
                z0 = T.MultiplyAdd(q, u[0], z0);
                z1 = T.MultiplyAdd(q, u[1], z1);
                z2 = T.MultiplyAdd(q, u[2], z2);
                z3 = T.MultiplyAdd(q, u[3], z3);
            }

            u -= length;
            (y[0], y[1], y[2], y[3]) = (y[0] + u[0], y[1] + u[1], y[2] + u[2], y[3] + u[3]);
            (z[0], z[1], z[2], z[3]) = (z0, z1, z2, z3);
        }
    }

    /// <summary>y += factor x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(T factor, T* x, T* y, int length)
    {
        for (T* end = y + length; y < end; x++, y++)
        {
            *y = T.MultiplyAdd(factor, *x, *y);
        }
    }

    /// <summary>y = M x, with the entries of M at the given positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(SparsityPattern pattern, int[] positions, T* entries, T* x, T* y)
    {
        int[] starts = pattern.RowStarts, columns = pattern.Columns;
        for (int row = 0; row < starts.Length - 1; row++)
        {
            T sum = default;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum = T.MultiplyAdd(entries[positions[k]], x[columns[k]], sum);
            }

            y[row] = sum;
        }
    }

    /// <summary>The root of the mean square of x times the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Norm(MemberArray x, MemberArray weights, T* result)
    {
        T sum = default;
        T* values = (T*)x.Pointer, factors = (T*)weights.Pointer;
        for (nint i = 0; i < x.Length; i++)
        {
            T ratio = values[i] * factors[i];
            sum += ratio * ratio;
        }

        *result = T.Sqrt(sum * T.All(1.0 / x.Length));
    }

    /// <summary>Widens the ranges so that they hold x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Enclose(MemberArray x, T* lowest, T* highest, bool isFirst)
    {
        T* values = (T*)x.Pointer;
        for (nint i = 0; i < x.Length; i++)
        {
            lowest[i] = isFirst ? values[i] : T.Min(lowest[i], values[i]);
            highest[i] = isFirst ? values[i] : T.Max(highest[i], values[i]);
        }
    }
}
