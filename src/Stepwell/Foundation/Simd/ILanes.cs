using System.Numerics;

namespace Stepwell.Foundation;

/// <summary>
/// The doubles of one SIMD register, so that a loop is written once for every width. What a lane stands for is up to
/// the loop: a state, a stage of Radau, or a member of an ensemble.
/// </summary>
internal unsafe interface ILanes<T> :
    IAdditionOperators<T, T, T>,
    ISubtractionOperators<T, T, T>,
    IMultiplyOperators<T, T, T>,
    IDivisionOperators<T, T, T>,
    IUnaryNegationOperators<T, T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T All(double value);

    static abstract T Load(double* source);

    /// <summary>Loads one double at a time, since the gather instructions are slower on many processors.</summary>
    static abstract T Gather(double* source, int* indices);

    /// <summary>a b + c, rounded once where <see cref="Hardware.HasFma"/> and twice elsewhere.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>The same with one b for all lanes, which AVX-512 reads from memory within the instruction.</summary>
    static abstract T MultiplyAdd(T a, double* b, T c);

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

    void Store(double* destination);

    double Sum();
}

/// <summary>A register that can also be read as complex numbers, each with its real part first.</summary>
internal interface IComplexLanes<T> : ILanes<T>
    where T : unmanaged, IComplexLanes<T>
{
    /// <summary>Multiplies each number by i.</summary>
    T TimesI();
}
