using System.Numerics;

namespace Stepwell.Kernels;

/// <summary>The doubles of one register, so that a kernel is written once for every width.</summary>
internal interface ILanes<T> :
    IAdditionOperators<T, T, T>,
    ISubtractionOperators<T, T, T>,
    IMultiplyOperators<T, T, T>,
    IDivisionOperators<T, T, T>,
    IUnaryNegationOperators<T, T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T All(double value);

    /// <summary>a b + c, rounded once where <see cref="Hardware.HasFma"/> and twice elsewhere.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>With a NaN, this and <see cref="Max"/> may give either operand.</summary>
    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Abs(T x);

    static abstract T Sqrt(T x);

    static abstract T Round(T x);

    static abstract T Exp(T x);

    static abstract T Log(T x);

    /// <summary>Whether every lane is a number of at most this size.</summary>
    static abstract bool AllWithin(T x, double limit);
}
