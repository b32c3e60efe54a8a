namespace Stepwell.Kernels;

/// <summary>
/// The numbers that an elimination works on: real, complex in lanes, or a record of instructions. One algorithm runs
/// on all of them, so the indexed loops and the emitted code round alike.
/// </summary>
internal interface ILuArithmetic<T>
{
    /// <summary>J - shift M at an entry, which is -W.</summary>
    T Entry(in LuEntry entry);

    /// <summary>An element of the row being eliminated, or of the vector being solved for.</summary>
    T Get(int index);

    void Set(int index, T value);

    void StoreFactor(int slot, T value);

    /// <summary>A stored factor times a value.</summary>
    T Multiply(int slot, T value);

    /// <summary>A stored factor times a value, plus a sum.</summary>
    T MultiplyAdd(int slot, T value, T sum);

    T NegatedReciprocal(T value);
}
