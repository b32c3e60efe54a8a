namespace Stepwell.Expressions;

/// <summary>One operation. Operands are the numbers of earlier nodes, and -1 where there is none.</summary>
/// <param name="Op">What is computed.</param>
/// <param name="A">The first operand.</param>
/// <param name="B">The second operand.</param>
/// <param name="C">The third operand.</param>
/// <param name="Payload">A constant's bits, or the index of a state, parameter, switch or table.</param>
internal readonly record struct Node(Op Op, int A = -1, int B = -1, int C = -1, long Payload = 0)
{
    public double Value => BitConverter.Int64BitsToDouble(Payload);

    public int Index => (int)Payload;

    public bool IsLeaf => A < 0;
}

/// <summary>The kinds of leaf that a node's value can change with.</summary>
[Flags]
internal enum Dependence : byte
{
    None = 0,
    Parameter = 1,
    Switch = 2,
    Time = 4,
    State = 8,

    /// <summary>What changes within a step.</summary>
    Moving = Time | State,
}
