namespace Stepwell.Kernels;

/// <summary>Records what <see cref="RealArithmetic"/> computes.</summary>
/// <remarks>With a width above 1, each lane has a matrix of its own.</remarks>
internal sealed class RealRecorder(LuLayout layout, bool identityMass, int stride, int width = 1)
    : LuRecorder(layout, identityMass, width)
{
    private readonly int lanes = width;

    protected override int Given(byte region, int entry) => Memory(Code.Load, region, entry * lanes);

    protected override Recorded Shifted(int jacobian, int mass) =>
        new(SubtractShift(jacobian, mass, Memory(Code.Load, LuMemory.ShiftRegion, 0)), -1);

    protected override Recorded Load(byte region, int slot) => new(Memory(Code.Load, region, Offset(region, slot)), -1);

    protected override void Store(byte region, int slot, Recorded value) =>
        Memory(Code.Store, region, Offset(region, slot), value.Re);

    protected override Recorded MultiplyAdd(int slot, Recorded value, Recorded sum) =>
        new(MultiplyAdd((Held(slot) ?? Load(LuMemory.FactorRegion, slot)).Re, value.Re, sum.Re), -1);

    protected override Recorded NegatedReciprocal(Recorded value) => new(Add(Code.Divide, Integer(-1), value.Re), -1);

    private int Offset(byte region, int slot) => slot * (region == LuMemory.FactorRegion ? stride : lanes);
}

/// <summary>Records what <see cref="SplitArithmetic{T}"/> computes.</summary>
internal sealed class SplitRecorder(LuLayout layout, bool identityMass, int width)
    : LuRecorder(layout, identityMass, width)
{
    protected override Recorded Shifted(int jacobian, int mass)
    {
        Recorded shift = Load(LuMemory.ShiftRegion, 0);
        return new(SubtractShift(jacobian, mass, shift.Re), SubtractShift(-1, mass, shift.Im));
    }

    protected override Recorded Load(byte region, int slot) => new(
        Memory(Code.Load, region, slot * LuMemory.Slot),
        Memory(Code.Load, region, (slot * LuMemory.Slot) + LuMemory.Imaginary));

    protected override void Store(byte region, int slot, Recorded value)
    {
        Memory(Code.Store, region, slot * LuMemory.Slot, value.Re);
        Memory(Code.Store, region, (slot * LuMemory.Slot) + LuMemory.Imaginary, OrZero(value.Im));
    }

    protected override Recorded MultiplyAdd(int slot, Recorded value, Recorded sum)
    {
        (int re, int im) = Held(slot) ?? Load(LuMemory.FactorRegion, slot);
        return new(
            NegatedMultiplyAdd(im, value.Im, MultiplyAdd(re, value.Re, sum.Re)),
            MultiplyAdd(im, value.Re, MultiplyAdd(re, value.Im, sum.Im)));
    }

    protected override Recorded NegatedReciprocal(Recorded value)
    {
        (int re, int im) = (value.Re, OrZero(value.Im));
        int square = Add(Code.Add, Add(Code.Multiply, re, re), Add(Code.Multiply, im, im));
        return new(Add(Code.Divide, Add(Code.Negate, re), square), Add(Code.Divide, im, square));
    }
}

/// <summary>
/// Records what <see cref="PackedArithmetic"/> computes. Both parts of a complex number name the same instruction;
/// a real number fills both halves of its register.
/// </summary>
internal sealed class PackedRecorder(LuLayout layout, bool identityMass)
    : LuRecorder(layout, identityMass, LuMemory.Slot)
{
    protected override Recorded Shifted(int jacobian, int mass) =>
        Complex(SubtractShift(Add(Code.ClearHighHalf, jacobian), mass, Load(LuMemory.ShiftRegion, 0).Re));

    protected override Recorded Load(byte region, int slot) => Complex(Memory(Code.Load, region, slot * LuMemory.Slot));

    protected override void Store(byte region, int slot, Recorded value) =>
        Memory(Code.Store, region, slot * LuMemory.Slot, Packed(value));

    protected override Recorded MultiplyAdd(int slot, Recorded value, Recorded sum)
    {
        if (value.Im < 0)
        {
            return Complex(MultiplyAdd((Held(slot) ?? Load(LuMemory.FactorRegion, slot)).Re, value.Re, Packed(sum)));
        }

        int timesI = Reuse(Code.NegateLowHalf, Reuse(Code.SwapHalves, value.Re));
        int partial = MultiplyAdd(Part(slot, Code.LowHalves), value.Re, Packed(sum));
        return Complex(MultiplyAdd(Part(slot, Code.HighHalves), timesI, partial));
    }

    protected override Recorded NegatedReciprocal(Recorded value)
    {
        int packed = Packed(value), squares = Add(Code.Multiply, packed, packed);
        int square = Add(Code.Add, squares, Add(Code.SwapHalves, squares));
        return Complex(Add(Code.Divide, Add(Code.NegateLowHalf, packed), square));
    }

    private static Recorded Complex(int packed) => new(packed, packed);

    private static int OffsetOf(Code half) => half == Code.LowHalves ? 0 : LuMemory.Imaginary;

    private int Packed(Recorded value) => value.Re >= 0 && value.Im < 0 ? Add(Code.ClearHighHalf, value.Re) : value.Re;

    /// <summary>A factor's real or imaginary parts, in both halves.</summary>
    private int Part(int slot, Code half) => Held(slot) is { } held
        ? Reuse(half, held.Re)
        : Memory(Code.BroadcastHalf, LuMemory.FactorRegion, (slot * LuMemory.Slot) + OffsetOf(half));
}
