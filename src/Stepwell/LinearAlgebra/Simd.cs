using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stepwell.LinearAlgebra;

/// <summary>Doubles in a SIMD register, so that a kernel is written once for every width.</summary>
internal unsafe interface ISimd<TSelf>
    where TSelf : unmanaged, ISimd<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf All(double value);

    static abstract TSelf Load(double* source);

    static abstract TSelf Gather(double* source, int* indices);

    /// <summary>a b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    void Store(double* destination);

    double Sum();

    /// <summary>Reads the lanes as complex numbers, real part first, and multiplies each by i.</summary>
    TSelf TimesI();
}

/// <summary>512 bits. Use it only where <see cref="IsSupported"/>.</summary>
internal readonly unsafe struct Wide(Vector512<double> lanes) : ISimd<Wide>
{
    private readonly Vector512<double> lanes = lanes;

    public static bool IsSupported => Vector512.IsHardwareAccelerated;

    public static int Count => 8;

    public static Wide operator +(Wide a, Wide b) => new(a.lanes + b.lanes);

    public static Wide operator -(Wide a, Wide b) => new(a.lanes - b.lanes);

    public static Wide operator *(Wide a, Wide b) => new(a.lanes * b.lanes);

    public static Wide All(double value) => new(Vector512.Create(value));

    public static Wide Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Gather(double* source, int* indices) =>
        new(Vector512.Create(Narrow.GatherFour(source, indices), Narrow.GatherFour(source, indices + 4)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide MultiplyAdd(Wide a, Wide b, Wide c) =>
        new(Vector512.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    public void Store(double* destination) => lanes.Store(destination);

    public double Sum() => Vector512.Sum(lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide TimesI() => new(Vector512.Shuffle(lanes, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6))
        ^ Vector512.Create(-0.0, 0, -0.0, 0, -0.0, 0, -0.0, 0));
}

/// <summary>256 bits, or 128 where the processor has no more.</summary>
internal readonly unsafe struct Narrow(Vector<double> lanes) : ISimd<Narrow>
{
    private readonly Vector<double> lanes = lanes;

    public static int Count
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsOversized ? 4 : Vector<double>.Count;
    }

    // The runtime can be told to make Vector<T> 512 bits wide. Its upper half then goes unused.
    private static bool IsOversized => Vector<double>.Count > 4;

    public static Narrow operator +(Narrow a, Narrow b) => new(a.lanes + b.lanes);

    public static Narrow operator -(Narrow a, Narrow b) => new(a.lanes - b.lanes);

    public static Narrow operator *(Narrow a, Narrow b) => new(a.lanes * b.lanes);

    public static Narrow All(double value) => new(new Vector<double>(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Narrow Load(double* source) =>
        new(IsOversized ? Vector256.Load(source).AsVector() : Vector.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Narrow Gather(double* source, int* indices) => new(Count == 2
        ? Vector128.Create(source[indices[0]], source[indices[1]]).AsVector()
        : GatherFour(source, indices).AsVector());

    // Plain loads, since the gather instructions are slower on many processors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> GatherFour(double* source, int* indices) =>
        Vector256.Create(source[indices[0]], source[indices[1]], source[indices[2]], source[indices[3]]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Narrow MultiplyAdd(Narrow a, Narrow b, Narrow c) =>
        new(Vector.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination)
    {
        if (IsOversized)
        {
            lanes.AsVector256().Store(destination);
        }
        else
        {
            lanes.Store(destination);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum() => IsOversized ? Vector256.Sum(lanes.AsVector256()) : Vector.Sum(lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Narrow TimesI() => new(Count == 2
        ? (Vector128.Shuffle(lanes.AsVector128(), Vector128.Create(1, 0)) ^ Vector128.Create(-0.0, 0)).AsVector()
        : (Vector256.Shuffle(lanes.AsVector256(), Vector256.Create(1, 0, 3, 2))
            ^ Vector256.Create(-0.0, 0, -0.0, 0)).AsVector());
}
