using System.Runtime.CompilerServices;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Substitution with four columns of an LU factorisation that holds L negated and the diagonal of U inverted.
/// Lengths are multiples of 4.
/// </summary>
internal static unsafe class Panels<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>Solves for x[0..4] and eliminates them from the rest. The panel starts at its diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Forward(T* x, nint length, T* panel, nint stride)
    {
        T* second = panel + stride, third = second + stride;
        T x0 = x[0];
        T x1 = x[1] = T.MultiplyAdd(panel[1], x0, x[1]);
        T x2 = x[2] = T.MultiplyAdd(second[2], x1, T.MultiplyAdd(panel[2], x0, x[2]));
        T x3 = x[3] = T.MultiplyAdd(third[3], x2, T.MultiplyAdd(second[3], x1, T.MultiplyAdd(panel[3], x0, x[3])));
        Columns<T>.AddFour(x + 4, length - 4, panel + 4, stride, x0, x1, x2, x3);
    }

    /// <summary>Solves for x[k..k+4] and eliminates them from x[0..k]. The panel starts at row 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Backward(T* x, nint k, T* panel, nint stride)
    {
        T* y = x + k, first = panel + k, second = first + stride, third = second + stride, fourth = third + stride;
        T x3 = -fourth[3] * y[3];
        T x2 = -third[2] * T.MultiplyAdd(fourth[2], x3, y[2]);
        T x1 = -second[1] * T.MultiplyAdd(third[1], x2, T.MultiplyAdd(fourth[1], x3, y[1]));
        T rest = T.MultiplyAdd(third[0], x2, T.MultiplyAdd(fourth[0], x3, y[0]));
        T x0 = -first[0] * T.MultiplyAdd(second[0], x1, rest);
        (y[0], y[1], y[2], y[3]) = (-x0, -x1, -x2, -x3);
        Columns<T>.AddFour(x, k, panel, stride, x0, x1, x2, x3);
    }
}
