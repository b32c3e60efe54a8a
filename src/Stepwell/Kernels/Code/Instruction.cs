using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>What an instruction does, to every lane of a register.</summary>
internal enum Code : byte
{
    /// <summary>Consecutive doubles from memory.</summary>
    Load,

    /// <summary>One double from memory, in every lane.</summary>
    Broadcast,

    /// <summary>Four doubles from memory, in both halves. Like all that work on halves, for 512-bit IL only.</summary>
    BroadcastHalf,

    Store,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,

    /// <summary>A B + C.</summary>
    MultiplyAdd,

    /// <summary>A B - C.</summary>
    MultiplySubtract,

    /// <summary>C - A B.</summary>
    NegatedMultiplyAdd,

    /// <summary>Any other operation of the graph.</summary>
    Function,

    /// <summary>A search in, or a read from, the table that the offset names.</summary>
    Table,

    /// <summary>The offset, as a number in every lane.</summary>
    Integer,

    SwapHalves,
    LowHalves,
    HighHalves,
    NegateLowHalf,
    ClearHighHalf,
}

/// <summary>One step of straight-line code. Operands are the numbers of earlier instructions, or -1.</summary>
internal readonly record struct Instruction(Code Code, int A = -1, int B = -1, int C = -1)
{
    /// <summary>Which operation a <see cref="Code.Function"/> or <see cref="Code.Table"/> is.</summary>
    public Op Op { get; init; }

    /// <summary>Which of the kernel's four pointers a load or store goes through.</summary>
    public byte Region { get; init; }

    /// <summary>The distance from that pointer in doubles.</summary>
    public int Offset { get; init; }

    /// <summary>
    /// In a loop: which number of the current row, counted from 1, is added to the offset. 0 for none.
    /// </summary>
    public ushort Column { get; init; }

    /// <summary>Whether this must round just as the model was written, and so cannot be fused.</summary>
    public bool IsExact { get; init; }

    public bool IsMemory => Code <= Code.Store;

    public bool IsLoad => Code <= Code.BroadcastHalf;

    /// <summary>Whether compiled code calls a method for this, across which no value stays in a register.</summary>
    public bool IsCall => Code == Code.Table
        || (Code == Code.Function
            && Op is not (Op.Min or Op.Max or Op.Less or Op.LessOrEqual or Op.Equal or Op.Select));

    /// <summary>The time that this takes, in multiplications, roughly.</summary>
    public int Cost => IsMemory ? 0 : IsCall ? 30 : Code is Code.Divide or Code.Sqrt ? 6 : 1;

    public int Operands => A < 0 ? 0 : B < 0 ? 1 : C < 0 ? 2 : 3;

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;

    public static Instruction Memory(Code code, byte region, int offset, int value = -1) =>
        new(code, value) { Region = region, Offset = offset };

    /// <summary>The same instruction in a list where instruction i has become numbers[i].</summary>
    public Instruction Renumbered(ReadOnlySpan<int> numbers) =>
        this with { A = A < 0 ? A : numbers[A], B = B < 0 ? B : numbers[B], C = C < 0 ? C : numbers[C] };
}
