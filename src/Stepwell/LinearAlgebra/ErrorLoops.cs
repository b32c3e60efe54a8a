using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The passes over the state that the estimate of the true error makes. Each forms several sums or maxima at once, over
/// this process's part. The error is rest + shift · slope, and the padding of the absolute tolerances is infinite.
/// </summary>
internal static unsafe class ErrorLoops
{
    /// <summary>The weighted products that fit z ≈ a x + b y: x·x, x·y, y·y, x·z and y·z.</summary>
    public static void Gram(AlignedArray x, AlignedArray y, AlignedArray z, AlignedArray weights, Span<double> sums)
    {
        Vector<double> xx = default, xy = default, yy = default, xz = default, yz = default;
        for (int i = 0, end = x.Length; i < end; i += Vector<double>.Count)
        {
            Vector<double> weight = At(weights, i), a = weight * At(x, i), b = weight * At(y, i), c = weight * At(z, i);
            xx += a * a;
            xy += a * b;
            yy += b * b;
            xz += a * c;
            yz += b * c;
        }

        (sums[0], sums[1], sums[2]) = (Vector.Sum(xx), Vector.Sum(xy), Vector.Sum(yy));
        (sums[3], sums[4]) = (Vector.Sum(xz), Vector.Sum(yz));
    }

    /// <summary>
    /// Adds a share of a local error to the rest, and renews sizes = max(|y|, fade · sizes). Where the error is above
    /// <see cref="ErrorVectors.BlindShare"/> of |y| it keeps the lowest |y|, and elsewhere forgets it.
    /// </summary>
    /// <returns>In units of the sizes with their floors: rest · slope, slope · slope, and the largest error.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Along, double Speed, double Loss) Settle(
        in ErrorVectors error, double shift, in AlignedArray y, in AlignedArray local, double share, double fade)
    {
        Vector<double> along = default, speed = default, loss = default, never = new(double.PositiveInfinity);
        double* rests = error.Rest.Pointer, slopes = error.Slope.Pointer, sizes = error.Sizes.Pointer;
        double* lows = error.Lowest.Pointer, absolute = error.Absolute.Pointer;
        double* values = y.Pointer, locals = local.Pointer;
        for (nint i = 0, end = y.Length; i < end; i += Vector<double>.Count)
        {
            Vector<double> value = Vector.Abs(Vector.Load(values + i)), slope = Vector.Load(slopes + i);
            Vector<double> size = Vector.MaxNative(value, fade * Vector.Load(sizes + i));
            Vector<double> weight = Vector<double>.One / (size + (ErrorVectors.SizeFloor * Vector.Load(absolute + i)));
            Vector<double> rest = Vector.Load(rests + i) + (share * Vector.Load(locals + i));
            Vector<double> whole = Vector.Abs(rest + (shift * slope));
            Vector<long> isBlind = Vector.GreaterThan(whole, ErrorVectors.BlindShare * value);
            Vector.ConditionalSelect(isBlind, Vector.MinNative(Vector.Load(lows + i), value), never).Store(lows + i);
            size.Store(sizes + i);
            rest.Store(rests + i);
            slope *= weight;
            along += rest * weight * slope;
            speed += slope * slope;
            loss = Vector.MaxNative(loss, whole * weight);
        }

        return (Vector.Sum(along), Vector.Sum(speed), Largest(loss));
    }

    /// <summary>
    /// The largest of |e| / (scale · stated + |y|), of |e| over the size with its floor, and of |e| / |y| with the
    /// error that may go unseen.
    /// </summary>
    public static (double Error, double Loss, double Relative) Measure(
        in ErrorVectors error, AlignedArray e, AlignedArray y, double scale)
    {
        Vector<double> worst = default, loss = default, relative = default, tiny = new(1e-300);
        for (int i = 0, end = y.Length; i < end; i += Vector<double>.Count)
        {
            Vector<double> value = Vector.Abs(At(y, i)), whole = Vector.Abs(At(e, i));
            Vector<double> absolute = At(error.Absolute, i), size = Vector.MaxNative(value, At(error.Sizes, i));
            worst = Vector.MaxNative(worst, whole / (value + (scale * At(error.Stated, i))));
            loss = Vector.MaxNative(loss, whole / (size + (ErrorVectors.SizeFloor * absolute)));
            Vector<double> unseen = Vector.MinNative(value, ErrorVectors.UnseenShare * absolute);
            relative = Vector.MaxNative(relative, Vector.MaxNative(whole, unseen) / (value + tiny));
        }

        return (Largest(worst), Largest(loss), Largest(relative));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> At(in AlignedArray array, int index) => Vector.Load(array.Pointer + index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Largest(Vector<double> values)
    {
        double largest = values[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            largest = double.MaxNative(largest, values[lane]);
        }

        return largest;
    }
}

/// <summary>What the <see cref="ErrorLoops"/> work on.</summary>
internal readonly struct ErrorVectors(AlignedArray absolute, AlignedArray stated)
{
    /// <summary>So many times its atol are added to a state's size, so that ten atol are its second digit.</summary>
    public const double SizeFloor = 1000;

    /// <summary>A state has lost its digits where its error is above this share of it.</summary>
    public const double BlindShare = 1e-3;

    /// <summary>
    /// An error of this share of atol may be missing from the estimate, as Newton's iteration leaves it.
    /// </summary>
    public const double UnseenShare = 0.01;

    /// <summary>The absolute tolerances that were given, or the default. They set the measure of the error.</summary>
    public readonly AlignedArray Stated = stated;

    /// <summary>Those in force, which may have followed the states down. They set what counts as digits.</summary>
    public readonly AlignedArray Absolute = absolute;

    /// <summary>The part of the error that is no shift in time.</summary>
    public readonly AlignedArray Rest = new(absolute.Length);

    /// <summary>The derivative of the solution.</summary>
    public readonly AlignedArray Slope = new(absolute.Length);

    /// <summary>How large each state has lately been, so that one that passes through zero keeps its size.</summary>
    public readonly AlignedArray Sizes = new(absolute.Length);

    /// <summary>The least size of each state since it last had its digits; infinite while it has them.</summary>
    public readonly AlignedArray Lowest = new(absolute.Length);
}
