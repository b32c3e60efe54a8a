using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Stepwell;

/// <summary>
/// What the libraries use of the arithmetic of .NET 9, by the same instructions where .NET 8 has them.
/// </summary>
internal static class ScalarMath
{
    extension(double)
    {
        [MethodImpl(AggressiveInlining)]
        public static double MinNative(double a, double b) => Sse2.IsSupported
            ? Sse2.MinScalar(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b)).ToScalar()
            : Math.Min(a, b);

        [MethodImpl(AggressiveInlining)]
        public static double MaxNative(double a, double b) => Sse2.IsSupported
            ? Sse2.MaxScalar(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b)).ToScalar()
            : Math.Max(a, b);

        [MethodImpl(AggressiveInlining)]
        public static double MultiplyAddEstimate(double a, double b, double c) =>
            Fma.IsSupported || AdvSimd.IsSupported ? Math.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        /// <summary>Applies a function to each lane of a vector.</summary>
        public static TVector InLanes<TVector>(TVector x, Func<double, double> function)
            where TVector : struct
        {
            foreach (ref double lane in MemoryMarshal.Cast<TVector, double>(new Span<TVector>(ref x)))
            {
                lane = function(lane);
            }

            return x;
        }
    }
}

/// <inheritdoc cref="ScalarMath"/>
internal static class VectorMath
{
    extension(Vector<long>)
    {
        public static Vector<long> Indices => new((ReadOnlySpan<long>)[0, 1, 2, 3, 4, 5, 6, 7]);
    }

    extension(Vector)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector<double> MinNative(Vector<double> a, Vector<double> b) => Vector.Min(a, b);

        [MethodImpl(AggressiveInlining)]
        public static Vector<double> MaxNative(Vector<double> a, Vector<double> b) => Vector.Max(a, b);

        public static Vector<double> Exp(Vector<double> x) => double.InLanes(x, Math.Exp);

        public static Vector<double> Log(Vector<double> x) => double.InLanes(x, Math.Log);
    }
}

/// <inheritdoc cref="ScalarMath"/>
internal static class Vector128Math
{
    extension(Vector128)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector128<double> MinNative(Vector128<double> a, Vector128<double> b) => Vector128.Min(a, b);

        [MethodImpl(AggressiveInlining)]
        public static Vector128<double> MaxNative(Vector128<double> a, Vector128<double> b) => Vector128.Max(a, b);

        public static Vector128<double> Exp(Vector128<double> x) => double.InLanes(x, Math.Exp);

        public static Vector128<double> Log(Vector128<double> x) => double.InLanes(x, Math.Log);

        [MethodImpl(AggressiveInlining)]
        public static Vector128<double> Round(Vector128<double> x) =>
            Sse41.IsSupported ? Sse41.RoundToNearestInteger(x) : double.InLanes(x, Math.Round);

        [MethodImpl(AggressiveInlining)]
        public static Vector128<double> MultiplyAddEstimate(
            Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c)
            : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.FusedMultiplyAdd(c, a, b) : (a * b) + c;
    }
}

/// <inheritdoc cref="ScalarMath"/>
internal static class Vector256Math
{
    extension(Vector256)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector256<double> MinNative(Vector256<double> a, Vector256<double> b) => Vector256.Min(a, b);

        [MethodImpl(AggressiveInlining)]
        public static Vector256<double> MaxNative(Vector256<double> a, Vector256<double> b) => Vector256.Max(a, b);

        public static Vector256<double> Exp(Vector256<double> x) => double.InLanes(x, Math.Exp);

        public static Vector256<double> Log(Vector256<double> x) => double.InLanes(x, Math.Log);

        [MethodImpl(AggressiveInlining)]
        public static Vector256<double> Round(Vector256<double> x) =>
            Avx.IsSupported ? Avx.RoundToNearestInteger(x) : double.InLanes(x, Math.Round);

        [MethodImpl(AggressiveInlining)]
        public static Vector256<double> MultiplyAddEstimate(
            Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : (a * b) + c;
    }
}

/// <inheritdoc cref="ScalarMath"/>
internal static class Vector512Math
{
    extension(Vector512)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector512<double> MinNative(Vector512<double> a, Vector512<double> b) => Vector512.Min(a, b);

        [MethodImpl(AggressiveInlining)]
        public static Vector512<double> MaxNative(Vector512<double> a, Vector512<double> b) => Vector512.Max(a, b);

        public static Vector512<double> Exp(Vector512<double> x) => double.InLanes(x, Math.Exp);

        public static Vector512<double> Log(Vector512<double> x) => double.InLanes(x, Math.Log);

        [MethodImpl(AggressiveInlining)]
        public static Vector512<double> Round(Vector512<double> x) =>
            Avx512F.IsSupported ? Avx512F.RoundScale(x, 0) : double.InLanes(x, Math.Round);

        [MethodImpl(AggressiveInlining)]
        public static Vector512<double> MultiplyAddEstimate(
            Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
            Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;
    }
}
