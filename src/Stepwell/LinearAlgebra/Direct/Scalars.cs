using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// What elimination needs of a number, so that each factorisation is written once for real and complex.
/// </summary>
internal interface IScalar<T>
    where T : unmanaged, IScalar<T>
{
    static abstract bool IsComplex { get; }

    double Re { get; }

    double Im { get; }

    /// <summary>|re| + |im|, which serves to compare pivots.</summary>
    double Magnitude { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator *(T a, double b);

    static abstract T operator -(T a);

    static abstract T From(double value);

    /// <summary>a b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    T Reciprocal();
}

internal readonly record struct RealScalar(double Re) : IScalar<RealScalar>
{
    public static bool IsComplex => false;

    public double Im => 0;

    public double Magnitude => Math.Abs(Re);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealScalar operator +(RealScalar a, RealScalar b) => new(a.Re + b.Re);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealScalar operator *(RealScalar a, RealScalar b) => new(a.Re * b.Re);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealScalar operator *(RealScalar a, double b) => new(a.Re * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealScalar operator -(RealScalar a) => new(-a.Re);

    public static RealScalar From(double value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RealScalar MultiplyAdd(RealScalar a, RealScalar b, RealScalar c) =>
        new(double.MultiplyAddEstimate(a.Re, b.Re, c.Re));

    public RealScalar Reciprocal() => new(1 / Re);
}

internal readonly record struct ComplexScalar(double Re, double Im) : IScalar<ComplexScalar>
{
    public static bool IsComplex => true;

    public double Magnitude => Math.Abs(Re) + Math.Abs(Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexScalar operator +(ComplexScalar a, ComplexScalar b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexScalar operator *(ComplexScalar a, ComplexScalar b) =>
        new((a.Re * b.Re) - (a.Im * b.Im), (a.Re * b.Im) + (a.Im * b.Re));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexScalar operator *(ComplexScalar a, double b) => new(a.Re * b, a.Im * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexScalar operator -(ComplexScalar a) => new(-a.Re, -a.Im);

    public static ComplexScalar From(double value) => new(value, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexScalar MultiplyAdd(ComplexScalar a, ComplexScalar b, ComplexScalar c) => new(
        double.MultiplyAddEstimate(a.Re, b.Re, double.MultiplyAddEstimate(-a.Im, b.Im, c.Re)),
        double.MultiplyAddEstimate(a.Re, b.Im, double.MultiplyAddEstimate(a.Im, b.Re, c.Im)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexScalar Reciprocal()
    {
        double square = (Re * Re) + (Im * Im);
        return double.IsNormal(square) ? new ComplexScalar(Re, -Im) * (1 / square) : ScaledReciprocal();
    }

    private ComplexScalar ScaledReciprocal()
    {
        double scale = 1 / Magnitude;
        (double re, double im) = this * scale;
        return new ComplexScalar(re, -im) * (scale / ((re * re) + (im * im)));
    }
}

/// <summary>An <see cref="AlignedArray"/> of real or complex numbers.</summary>
internal readonly unsafe struct ScalarArray<T>(int length)
    where T : unmanaged
{
    private readonly AlignedArray storage = new(checked(length * (sizeof(T) / sizeof(double))));

    public T* Pointer => (T*)storage.Pointer;

    public Span<T> Span => new(Pointer, length);

    public ref T this[int index] => ref Pointer[index];
}
