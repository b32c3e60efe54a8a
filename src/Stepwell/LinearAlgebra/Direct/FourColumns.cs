using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The kernels of <see cref="SupernodalLu{T}"/>. A group is a 4 x 4 diagonal block, stored by rows and followed by the
/// rows of L below it. Its columns of U lie elsewhere, also four numbers each.
/// </summary>
internal static unsafe class FourColumns<T>
    where T : unmanaged, IScalar<T>
{
    private static bool FillsWideRegister => T.IsComplex && Vector512.IsHardwareAccelerated;

    /// <summary>
    /// For each i, adds to the four numbers at target + offsetOf[rows[i]] the product of row i of the left factor with
    /// the right one. The right factor has one column for each hit, which says which of the four it goes to.
    /// </summary>
    [SkipLocalsInit]
    public static void AddProduct(
        T* target, int* offsetOf, int* rows, int count, T* left, int width, T* right, ReadOnlySpan<int> hits)
    {
        Block spread = default;
        foreach (int hit in hits)
        {
            for (int k = 0, column = offsetOf[hit] >> 2; k < width; k++)
            {
                ((T*)&spread)[(4 * k) + column] = *right++;
            }
        }

        if (FillsWideRegister)
        {
            AddProduct<Lanes8>(target, offsetOf, rows, count, left, width, (T*)&spread);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            for (int lane = 0; lane < 4; lane += Lanes4.Count / Columns<T>.Doubles)
            {
                AddProduct<Lanes4>(target + lane, offsetOf, rows, count, left, width, (T*)&spread + lane);
            }
        }
        else
        {
            for (int lane = 0; lane < 4; lane += Lanes2.Count / Columns<T>.Doubles)
            {
                AddProduct<Lanes2>(target + lane, offsetOf, rows, count, left, width, (T*)&spread + lane);
            }
        }
    }

    /// <summary>
    /// Factorises a group that has all its updates. Returns the largest multiplier, or infinity for no pivot.
    /// </summary>
    public static double Factor(T* block, T* upper, int count)
    {
        double largest = 0;
        for (int k = 0; k < 4; k++)
        {
            T* pivotRow = block + (4 * k);
            if (!Factorization<T>.IsUsablePivot(pivotRow[k].Magnitude))
            {
                return double.PositiveInfinity;
            }

            T inverse = pivotRow[k] = pivotRow[k].Reciprocal();
            for (T* row = pivotRow + 4; row < block + 16; row += 4)
            {
                largest = double.MaxNative(largest, (row[k] *= -inverse).Magnitude);
                for (int j = k + 1; j < 4; j++)
                {
                    row[j] = T.MultiplyAdd(row[k], pivotRow[j], row[j]);
                }
            }
        }

        for (T* row = block + 16, end = row + (4 * count); row < end; row += 4, upper += 4)
        {
            T l0 = row[0] *= -block[0];
            T l1 = row[1] = T.MultiplyAdd(l0, block[1], row[1]) * -block[5];
            T l2 = row[2] = T.MultiplyAdd(l1, block[6], T.MultiplyAdd(l0, block[2], row[2])) * -block[10];
            T l3 = row[3] = Dot(l0, l1, l2, block[3], block[7], block[11], row[3]) * -block[15];
            largest = double.MaxNative(largest, l0.Magnitude + l1.Magnitude + l2.Magnitude + l3.Magnitude);
            SolveLower(block, upper);
        }

        return largest;
    }

    /// <summary>Solves for the group's own four unknowns with L, and eliminates them from the rows below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Forward(T* x, T* own, T* block, int* rows, nint count)
    {
        SolveLower(block, own);
        (T x0, T x1, T x2, T x3) = (own[0], own[1], own[2], own[3]);
        T* row = block + 16;
        for (int* end = rows + count; rows < end; rows++, row += 4)
        {
            T* target = x + *rows;
            *target = T.MultiplyAdd(row[3], x3, Dot(row[0], row[1], row[2], x0, x1, x2, *target));
        }
    }

    /// <summary>Solves for the group's own four unknowns with U, given all later ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Backward(T* x, T* own, T* block, T* upper, int* rows, nint count)
    {
        if (FillsWideRegister)
        {
            SubtractColumns<Lanes8>(own, x, upper, rows, count);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            for (int lane = 0; lane < 4; lane += Lanes4.Count / Columns<T>.Doubles)
            {
                SubtractColumns<Lanes4>(own + lane, x, upper + lane, rows, count);
            }
        }
        else
        {
            for (int lane = 0; lane < 4; lane += Lanes2.Count / Columns<T>.Doubles)
            {
                SubtractColumns<Lanes2>(own + lane, x, upper + lane, rows, count);
            }
        }

        T x3 = own[3] *= block[15];
        T x2 = own[2] = T.MultiplyAdd(-block[11], x3, own[2]) * block[10];
        T x1 = own[1] = T.MultiplyAdd(-block[6], x2, T.MultiplyAdd(-block[7], x3, own[1])) * block[5];
        own[0] = Dot(block[3], block[2], block[1], x3, x2, x1, -own[0]) * -block[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(T a0, T a1, T a2, T b0, T b1, T b2, T start) =>
        T.MultiplyAdd(a2, b2, T.MultiplyAdd(a1, b1, T.MultiplyAdd(a0, b0, start)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SolveLower(T* block, T* x)
    {
        T x0 = x[0];
        T x1 = x[1] = T.MultiplyAdd(block[4], x0, x[1]);
        T x2 = x[2] = T.MultiplyAdd(block[9], x1, T.MultiplyAdd(block[8], x0, x[2]));
        x[3] = Dot(block[12], block[13], block[14], x0, x1, x2, x[3]);
    }

    // From the last column to the first, which holds the unknowns that were found most recently.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractColumns<V>(T* own, T* x, T* upper, int* rows, nint count)
        where V : unmanaged, IComplexLanes<V>
    {
        V even = default, odd = default;
        nint k = count - 1;
        for (; k > 0; k -= 2)
        {
            even = Columns<T>.MultiplyAdd(V.Load((double*)(upper + (4 * k))), x[rows[k]], even);
            odd = Columns<T>.MultiplyAdd(V.Load((double*)(upper + (4 * k) - 4)), x[rows[k - 1]], odd);
        }

        if (k == 0)
        {
            even = Columns<T>.MultiplyAdd(V.Load((double*)upper), x[rows[0]], even);
        }

        (V.Load((double*)own) - odd - even).Store((double*)own);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct<V>(T* target, int* offsetOf, int* rows, int count, T* left, int width, T* right)
        where V : unmanaged, IComplexLanes<V>
    {
        V r0 = V.Load((double*)right), r1 = V.Load((double*)(right + 4));
        V r2 = V.Load((double*)(right + 8)), r3 = V.Load((double*)(right + 12));
        for (int* end = rows + count; rows < end; rows++, left += width)
        {
            double* row = (double*)(target + offsetOf[*rows]);
            V sum = Columns<T>.MultiplyAdd(r0, left[0], V.Load(row));
            if (width > 1)
            {
                sum = Columns<T>.MultiplyAdd(r2, left[2], Columns<T>.MultiplyAdd(r1, left[1], sum));
                sum = Columns<T>.MultiplyAdd(r3, left[3], sum);
            }

            sum.Store(row);
        }
    }

    [InlineArray(16)]
    private struct Block
    {
        private T first;
    }
}
