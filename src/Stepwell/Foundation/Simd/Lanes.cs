using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stepwell.Foundation;

/// <summary>A plain double.</summary>
internal readonly unsafe struct Lanes1(double value) : ILanes<Lanes1>
{
    public readonly double Value = value;

    public static int Count => 1;

    public static Lanes1 operator +(Lanes1 a, Lanes1 b) => new(a.Value + b.Value);

    public static Lanes1 operator -(Lanes1 a, Lanes1 b) => new(a.Value - b.Value);

    public static Lanes1 operator *(Lanes1 a, Lanes1 b) => new(a.Value * b.Value);

    public static Lanes1 operator /(Lanes1 a, Lanes1 b) => new(a.Value / b.Value);

    public static Lanes1 operator -(Lanes1 a) => new(-a.Value);

    public static Lanes1 All(double value) => new(value);

    public static Lanes1 Load(double* source) => new(*source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes1 Gather(double* source, int* indices) => new(source[*indices]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes1 MultiplyAdd(Lanes1 a, Lanes1 b, Lanes1 c) =>
        new(double.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes1 MultiplyAdd(Lanes1 a, double* b, Lanes1 c) =>
        new(double.MultiplyAddEstimate(a.Value, *b, c.Value));

    public static Lanes1 Min(Lanes1 a, Lanes1 b) => new(double.MinNative(a.Value, b.Value));

    public static Lanes1 Max(Lanes1 a, Lanes1 b) => new(double.MaxNative(a.Value, b.Value));

    public static Lanes1 Abs(Lanes1 x) => new(Math.Abs(x.Value));

    public static Lanes1 Sqrt(Lanes1 x) => new(Math.Sqrt(x.Value));

    public static Lanes1 Round(Lanes1 x) => new(Math.Round(x.Value));

    public static Lanes1 Exp(Lanes1 x) => new(Math.Exp(x.Value));

    public static Lanes1 Log(Lanes1 x) => new(Math.Log(x.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Lanes1 x, double limit) => Math.Abs(x.Value) <= limit;

    public void Store(double* destination) => *destination = Value;

    public double Sum() => Value;
}

/// <summary>A register of 128 bits.</summary>
internal readonly unsafe struct Lanes2(Vector128<double> value) : IComplexLanes<Lanes2>
{
    public readonly Vector128<double> Value = value;

    public static int Count => 2;

    public static Lanes2 operator +(Lanes2 a, Lanes2 b) => new(a.Value + b.Value);

    public static Lanes2 operator -(Lanes2 a, Lanes2 b) => new(a.Value - b.Value);

    public static Lanes2 operator *(Lanes2 a, Lanes2 b) => new(a.Value * b.Value);

    public static Lanes2 operator /(Lanes2 a, Lanes2 b) => new(a.Value / b.Value);

    public static Lanes2 operator -(Lanes2 a) => new(-a.Value);

    public static Lanes2 All(double value) => new(Vector128.Create(value));

    public static Lanes2 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 Gather(double* source, int* indices) =>
        new(Vector128.Create(source[indices[0]], source[indices[1]]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 MultiplyAdd(Lanes2 a, Lanes2 b, Lanes2 c) =>
        new(Vector128.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes2 MultiplyAdd(Lanes2 a, double* b, Lanes2 c) =>
        new(Vector128.MultiplyAddEstimate(a.Value, Vector128.Create(*b), c.Value));

    public static Lanes2 Min(Lanes2 a, Lanes2 b) => new(Vector128.MinNative(a.Value, b.Value));

    public static Lanes2 Max(Lanes2 a, Lanes2 b) => new(Vector128.MaxNative(a.Value, b.Value));

    public static Lanes2 Abs(Lanes2 x) => new(Vector128.Abs(x.Value));

    public static Lanes2 Sqrt(Lanes2 x) => new(Vector128.Sqrt(x.Value));

    public static Lanes2 Round(Lanes2 x) => new(Vector128.Round(x.Value));

    public static Lanes2 Exp(Lanes2 x) => new(Vector128.Exp(x.Value));

    public static Lanes2 Log(Lanes2 x) => new(Vector128.Log(x.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Lanes2 x, double limit) =>
        Vector128.LessThanOrEqualAll(Abs(x).Value, All(limit).Value);

    public void Store(double* destination) => Value.Store(destination);

    public double Sum() => Vector128.Sum(Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes2 TimesI() => new(Vector128.Shuffle(Value, Vector128.Create(1, 0))
        ^ Vector128.Create(-0.0, 0));
}

/// <summary>A register of 256 bits.</summary>
internal readonly unsafe struct Lanes4(Vector256<double> value) : IComplexLanes<Lanes4>
{
    public readonly Vector256<double> Value = value;

    public static int Count => 4;

    public static Lanes4 operator +(Lanes4 a, Lanes4 b) => new(a.Value + b.Value);

    public static Lanes4 operator -(Lanes4 a, Lanes4 b) => new(a.Value - b.Value);

    public static Lanes4 operator *(Lanes4 a, Lanes4 b) => new(a.Value * b.Value);

    public static Lanes4 operator /(Lanes4 a, Lanes4 b) => new(a.Value / b.Value);

    public static Lanes4 operator -(Lanes4 a) => new(-a.Value);

    public static Lanes4 All(double value) => new(Vector256.Create(value));

    public static Lanes4 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 Gather(double* source, int* indices) =>
        new(Vector256.Create(source[indices[0]], source[indices[1]], source[indices[2]], source[indices[3]]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 MultiplyAdd(Lanes4 a, Lanes4 b, Lanes4 c) =>
        new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes4 MultiplyAdd(Lanes4 a, double* b, Lanes4 c) =>
        new(Vector256.MultiplyAddEstimate(a.Value, Vector256.Create(*b), c.Value));

    public static Lanes4 Min(Lanes4 a, Lanes4 b) => new(Vector256.MinNative(a.Value, b.Value));

    public static Lanes4 Max(Lanes4 a, Lanes4 b) => new(Vector256.MaxNative(a.Value, b.Value));

    public static Lanes4 Abs(Lanes4 x) => new(Vector256.Abs(x.Value));

    public static Lanes4 Sqrt(Lanes4 x) => new(Vector256.Sqrt(x.Value));

    public static Lanes4 Round(Lanes4 x) => new(Vector256.Round(x.Value));

    public static Lanes4 Exp(Lanes4 x) => new(Vector256.Exp(x.Value));

    public static Lanes4 Log(Lanes4 x) => new(Vector256.Log(x.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Lanes4 x, double limit) =>
        Vector256.LessThanOrEqualAll(Abs(x).Value, All(limit).Value);

    public void Store(double* destination) => Value.Store(destination);

    public double Sum() => Vector256.Sum(Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes4 TimesI() => new(Vector256.Shuffle(Value, Vector256.Create(1, 0, 3, 2))
        ^ Vector256.Create(-0.0, 0, -0.0, 0));
}

/// <summary>A register of 512 bits.</summary>
internal readonly unsafe struct Lanes8(Vector512<double> value) : IComplexLanes<Lanes8>
{
    public readonly Vector512<double> Value = value;

    public static int Count => 8;

    public static Lanes8 operator +(Lanes8 a, Lanes8 b) => new(a.Value + b.Value);

    public static Lanes8 operator -(Lanes8 a, Lanes8 b) => new(a.Value - b.Value);

    public static Lanes8 operator *(Lanes8 a, Lanes8 b) => new(a.Value * b.Value);

    public static Lanes8 operator /(Lanes8 a, Lanes8 b) => new(a.Value / b.Value);

    public static Lanes8 operator -(Lanes8 a) => new(-a.Value);

    public static Lanes8 All(double value) => new(Vector512.Create(value));

    public static Lanes8 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 Gather(double* source, int* indices) =>
        new(Vector512.Create(Lanes4.Gather(source, indices).Value, Lanes4.Gather(source, indices + 4).Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 MultiplyAdd(Lanes8 a, Lanes8 b, Lanes8 c) =>
        new(Vector512.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes8 MultiplyAdd(Lanes8 a, double* b, Lanes8 c) =>
        new(Vector512.MultiplyAddEstimate(a.Value, Vector512.Create(*b), c.Value));

    public static Lanes8 Min(Lanes8 a, Lanes8 b) => new(Vector512.MinNative(a.Value, b.Value));

    public static Lanes8 Max(Lanes8 a, Lanes8 b) => new(Vector512.MaxNative(a.Value, b.Value));

    public static Lanes8 Abs(Lanes8 x) => new(Vector512.Abs(x.Value));

    public static Lanes8 Sqrt(Lanes8 x) => new(Vector512.Sqrt(x.Value));

    public static Lanes8 Round(Lanes8 x) => new(Vector512.Round(x.Value));

    public static Lanes8 Exp(Lanes8 x) => new(Vector512.Exp(x.Value));

    public static Lanes8 Log(Lanes8 x) => new(Vector512.Log(x.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Lanes8 x, double limit) =>
        Vector512.LessThanOrEqualAll(Abs(x).Value, All(limit).Value);

    public void Store(double* destination) => Value.Store(destination);

    public double Sum() => Vector512.Sum(Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes8 TimesI() => new(Vector512.Shuffle(Value, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6))
        ^ Vector512.Create(-0.0, 0, -0.0, 0, -0.0, 0, -0.0, 0));
}
