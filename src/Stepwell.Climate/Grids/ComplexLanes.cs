using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Stepwell.Climate.Grids;

/// <summary>A complex number in each SIMD lane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexLanes(Vector<double> real, Vector<double> imaginary)
{
    public readonly Vector<double> Real = real, Imaginary = imaginary;

    public static ComplexLanes One => new(Vector<double>.One, default);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) =>
        new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) =>
        new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes operator *(double a, ComplexLanes b) => new(a * b.Real, a * b.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    /// <summary>The same number in every lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes All(Complex z) => new(new(z.Real), new(z.Imaginary));

    public static ComplexLanes Of(Func<int, Complex> inLane)
    {
        Complex[] values = [.. Enumerable.Range(0, Vector<double>.Count).Select(inLane)];
        return new(new(Array.ConvertAll(values, z => z.Real)), new(Array.ConvertAll(values, z => z.Imaginary)));
    }

    public ComplexLanes Inverse()
    {
        Vector<double> square = (Real * Real) + (Imaginary * Imaginary);
        return new(Real / square, -Imaginary / square);
    }
}
