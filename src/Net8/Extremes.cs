using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stepwell;

/// <summary>The vector minimum and maximum as .NET 9 has them: NaN if an operand is, and −0 below 0.</summary>
internal static class Extremes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Min(Vector128<double> a, Vector128<double> b) =>
        Vector128.ConditionalSelect(Vector128.Equals(a, b), a | b, Vector128.Min(a, b))
        | ~(Vector128.Equals(a, a) & Vector128.Equals(b, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Max(Vector128<double> a, Vector128<double> b) =>
        Vector128.ConditionalSelect(Vector128.Equals(a, b), a & b, Vector128.Max(a, b))
        | ~(Vector128.Equals(a, a) & Vector128.Equals(b, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Min(Vector256<double> a, Vector256<double> b) =>
        Vector256.ConditionalSelect(Vector256.Equals(a, b), a | b, Vector256.Min(a, b))
        | ~(Vector256.Equals(a, a) & Vector256.Equals(b, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Max(Vector256<double> a, Vector256<double> b) =>
        Vector256.ConditionalSelect(Vector256.Equals(a, b), a & b, Vector256.Max(a, b))
        | ~(Vector256.Equals(a, a) & Vector256.Equals(b, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Min(Vector512<double> a, Vector512<double> b) =>
        Vector512.ConditionalSelect(Vector512.Equals(a, b), a | b, Vector512.Min(a, b))
        | ~(Vector512.Equals(a, a) & Vector512.Equals(b, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Max(Vector512<double> a, Vector512<double> b) =>
        Vector512.ConditionalSelect(Vector512.Equals(a, b), a & b, Vector512.Max(a, b))
        | ~(Vector512.Equals(a, a) & Vector512.Equals(b, b));
}
