using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Stepwell.Foundation;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Stepwell.Kernels;

/// <summary>The memory of an elimination. The mass is null for the identity.</summary>
internal readonly unsafe struct LuMemory(
    double* vector, double* factors, double* jacobian = null, double* mass = null, double* shifts = null)
{
    // The kernel's regions: the factors and then either the vector, or what is being factored.
    public const byte FactorRegion = 0;
    public const byte VectorRegion = 1;
    public const byte JacobianRegion = 1;
    public const byte MassRegion = 2;
    public const byte ShiftRegion = 3;

    /// <summary>The doubles in a slot of complex lanes: four real parts, then four imaginary parts.</summary>
    public const int Slot = 8;
    public const int Imaginary = 4;

    public double* Vector => vector;

    public double* Factors => factors;

    public double* Shifts => shifts;

    [MethodImpl(AggressiveInlining)]
    public double Jacobian(in LuEntry entry) => entry.Source < 0 ? 0 : jacobian[entry.Source];

    [MethodImpl(AggressiveInlining)]
    public double Mass(in LuEntry entry) => mass == null ? 1 : mass[entry.Source];
}

/// <summary>Real numbers, with the factors a given number of doubles apart.</summary>
internal readonly unsafe struct RealArithmetic(LuMemory memory, nint stride) : ILuArithmetic<double>
{
    [MethodImpl(AggressiveInlining)]
    public double Entry(in LuEntry entry) =>
        entry.HasMass
            ? double.MultiplyAddEstimate(-memory.Mass(entry), *memory.Shifts, memory.Jacobian(entry))
            : memory.Jacobian(entry);

    [MethodImpl(AggressiveInlining)]
    public double Get(int index) => memory.Vector[index];

    [MethodImpl(AggressiveInlining)]
    public void Set(int index, double value) => memory.Vector[index] = value;

    [MethodImpl(AggressiveInlining)]
    public void StoreFactor(int slot, double value) => memory.Factors[slot * stride] = value;

    [MethodImpl(AggressiveInlining)]
    public double Multiply(int slot, double value) => memory.Factors[slot * stride] * value;

    [MethodImpl(AggressiveInlining)]
    public double MultiplyAdd(int slot, double value, double sum) =>
        double.MultiplyAddEstimate(memory.Factors[slot * stride], value, sum);

    public double NegatedReciprocal(double value) => -1 / value;
}

/// <summary>Complex numbers in lanes, with the real parts in one register and the imaginary parts in another.</summary>
internal readonly unsafe struct SplitArithmetic<T>(LuMemory memory) : ILuArithmetic<(T Re, T Im)>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(AggressiveInlining)]
    public (T Re, T Im) Entry(in LuEntry entry)
    {
        T jacobian = T.All(memory.Jacobian(entry));
        if (!entry.HasMass)
        {
            return (jacobian, default);
        }

        T mass = T.All(-memory.Mass(entry));
        (T re, T im) = Load(memory.Shifts, 0);
        return (T.MultiplyAdd(mass, re, jacobian), mass * im);
    }

    [MethodImpl(AggressiveInlining)]
    public (T Re, T Im) Get(int index) => Load(memory.Vector, index);

    [MethodImpl(AggressiveInlining)]
    public void Set(int index, (T Re, T Im) value) => Store(memory.Vector, index, value);

    [MethodImpl(AggressiveInlining)]
    public void StoreFactor(int slot, (T Re, T Im) value) => Store(memory.Factors, slot, value);

    [MethodImpl(AggressiveInlining)]
    public (T Re, T Im) Multiply(int slot, (T Re, T Im) value)
    {
        (T re, T im) = Load(memory.Factors, slot);
        return (T.MultiplyAdd(-im, value.Im, re * value.Re), T.MultiplyAdd(im, value.Re, re * value.Im));
    }

    [MethodImpl(AggressiveInlining)]
    public (T Re, T Im) MultiplyAdd(int slot, (T Re, T Im) value, (T Re, T Im) sum)
    {
        (T re, T im) = Load(memory.Factors, slot);
        return (
            T.MultiplyAdd(-im, value.Im, T.MultiplyAdd(re, value.Re, sum.Re)),
            T.MultiplyAdd(im, value.Re, T.MultiplyAdd(re, value.Im, sum.Im)));
    }

    /// <summary>Good for sizes from 1e-150 to 1e150, whose squares are still numbers.</summary>
    [MethodImpl(AggressiveInlining)]
    public (T Re, T Im) NegatedReciprocal((T Re, T Im) value)
    {
        T square = (value.Re * value.Re) + (value.Im * value.Im);
        return (-value.Re / square, value.Im / square);
    }

    [MethodImpl(AggressiveInlining)]
    private static (T Re, T Im) Load(double* slots, nint slot) =>
        (*(T*)(slots + (slot * LuMemory.Slot)), *(T*)(slots + (slot * LuMemory.Slot) + LuMemory.Imaginary));

    [MethodImpl(AggressiveInlining)]
    private static void Store(double* slots, nint slot, (T Re, T Im) value)
    {
        *(T*)(slots + (slot * LuMemory.Slot)) = value.Re;
        *(T*)(slots + (slot * LuMemory.Slot) + LuMemory.Imaginary) = value.Im;
    }
}

/// <summary>Four complex numbers in one 512-bit register, which halves the multiply-adds and rounds the same.</summary>
internal readonly unsafe struct PackedArithmetic(LuMemory memory) : ILuArithmetic<Vector512<double>>
{
    [MethodImpl(AggressiveInlining)]
    public Vector512<double> Entry(in LuEntry entry)
    {
        Vector512<double> jacobian = Vector256.Create(memory.Jacobian(entry)).ToVector512();
        return entry.HasMass
            ? Avx512F.FusedMultiplyAddNegated(
                Vector512.Create(memory.Mass(entry)), Vector512.Load(memory.Shifts), jacobian)
            : jacobian;
    }

    [MethodImpl(AggressiveInlining)]
    public Vector512<double> Get(int index) => ((Vector512<double>*)memory.Vector)[index];

    [MethodImpl(AggressiveInlining)]
    public void Set(int index, Vector512<double> value) => ((Vector512<double>*)memory.Vector)[index] = value;

    [MethodImpl(AggressiveInlining)]
    public void StoreFactor(int slot, Vector512<double> value) => ((Vector512<double>*)memory.Factors)[slot] = value;

    [MethodImpl(AggressiveInlining)]
    public Vector512<double> Multiply(int slot, Vector512<double> value) =>
        Avx512F.FusedMultiplyAdd(Part(slot, LuMemory.Imaginary), NegateLow(Swap(value)), Part(slot, 0) * value);

    [MethodImpl(AggressiveInlining)]
    public Vector512<double> MultiplyAdd(int slot, Vector512<double> value, Vector512<double> sum) =>
        Avx512F.FusedMultiplyAdd(
            Part(slot, LuMemory.Imaginary),
            NegateLow(Swap(value)),
            Avx512F.FusedMultiplyAdd(Part(slot, 0), value, sum));

    [MethodImpl(AggressiveInlining)]
    public Vector512<double> NegatedReciprocal(Vector512<double> value) =>
        NegateLow(value) / ((value * value) + Swap(value * value));

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> NegateLow(Vector512<double> value) =>
        value ^ Vector512.Create(-0.0, -0.0, -0.0, -0.0, 0, 0, 0, 0);

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Swap(Vector512<double> value) => Avx512F.Shuffle4x128(value, value, 0x4E);

    /// <summary>Loads floats, because .NET 10 encodes small offsets wrongly in the same broadcast of doubles.</summary>
    [MethodImpl(AggressiveInlining)]
    private Vector512<double> Part(nint slot, int part) =>
        Avx512DQ.BroadcastVector256ToVector512((float*)(memory.Factors + (slot * LuMemory.Slot) + part)).AsDouble();
}
