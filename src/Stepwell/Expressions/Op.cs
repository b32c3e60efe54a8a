namespace Stepwell.Expressions;

/// <summary>What a node computes. Truth values are 1 and 0; any value but 0 counts as true.</summary>
internal enum Op : byte
{
    // Leaves. State, Parameter and Switch carry an index.
    Constant,
    Time,
    State,
    Parameter,

    /// <summary>The side of a jump that the solution is on, held fixed during a step.</summary>
    Switch,

    // One operand.
    Negate,
    Abs,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sign,
    Floor,
    Not,

    /// <summary>The operand, marked as the fast part of a split problem.</summary>
    Fast,

    /// <summary>The operand, marked so that jumps inside it are not searched for.</summary>
    Smooth,

    /// <summary>
    /// The segment of the indexed table of knots that holds the operand: <see cref="LookupTable.Segment"/>.
    /// </summary>
    Segment,

    /// <summary>The entry of the indexed table at the operand: <see cref="LookupTable.At(double)"/>.</summary>
    Lookup,

    // Two operands.
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,

    // Three operands.

    /// <summary>B where A is true, otherwise C, even where the other one is NaN.</summary>
    Select,
}
