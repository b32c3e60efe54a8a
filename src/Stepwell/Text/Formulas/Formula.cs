namespace Stepwell.Text;

/// <summary>An expression as it is written.</summary>
/// <param name="At">Its offset in the text.</param>
internal abstract record Formula(int At)
{
    public bool HasDerivative { get; init; }
}

/// <summary>A number, which is whole if it has neither a point nor an exponent.</summary>
internal sealed record Literal(int At, double Value, bool IsWhole = false) : Formula(At)
{
    /// <summary>The number as it is written, with more digits than a double may hold.</summary>
    public string? Digits { get; init; }
}

internal sealed record Reference(int At, string Name, Formula[] Indices) : Formula(At);

internal sealed record Derivative(Reference State) : Formula(State.At);

internal sealed record Negation(int At, Formula Operand) : Formula(At);

internal sealed record Denial(int At, Formula Operand) : Formula(At);

/// <summary>Operands joined by operators of one precedence. A long sum is wide, not deep.</summary>
internal sealed record Chain(Formula First, Link[] Links) : Formula(First.At)
{
    public bool IsSum => Links[0].Operator is TokenKind.Plus or TokenKind.Minus;

    public bool IsProduct => Links[0].Operator is TokenKind.Times or TokenKind.Divide;

    public bool IsComparison => Links[0].Operator is >= TokenKind.Less and <= TokenKind.NotEqual;
}

internal readonly record struct Link(TokenKind Operator, Formula Operand);

/// <summary>A function of its arguments, which are repeated if there are loops: sum(u[j] for j in 1..N).</summary>
internal sealed record Call(int At, string Name, Formula[] Arguments, Loop[] Loops) : Formula(At);

internal sealed record Loop(int At, string Variable, Formula From, Formula To);
