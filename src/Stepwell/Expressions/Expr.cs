using Stepwell.Expressions;

namespace Stepwell;

/// <summary>
/// A number that stands for a formula. Arithmetic on it is recorded, so that a model written in C# gets an exact
/// Jacobian, compiled kernels and located jumps. A comparison gives a condition, for <see cref="If"/> and for events.
/// It serves generic maths, so that one method can be written for it and for <see cref="double"/>.
/// </summary>
public readonly partial struct Expr
{
    // A plain number belongs to no graph, and keeps its bits where a formula keeps its node.
    private readonly ExpressionGraph? graph;
    private readonly long content;

    internal Expr(ExpressionGraph graph, int node) =>
        (this.graph, content) = graph.IsConstant(node) ? (null, graph[node].Payload) : (graph, (long)node);

    private Expr(double number) => content = BitConverter.DoubleToInt64Bits(number);

    internal bool IsNumber => graph is null;

    internal double Number => IsNumber ? BitConverter.Int64BitsToDouble(content) : double.NaN;

    internal Dependence Dependence => graph?.DependenceOf((int)content) ?? Dependence.None;

    /// <summary>Whether the value is the same throughout a run.</summary>
    internal bool IsFixed => Dependence is Dependence.None or Dependence.Parameter;

    /// <summary>A constant.</summary>
    public static implicit operator Expr(double value) => new(value);

    /// <summary>The same value.</summary>
    public static Expr operator +(Expr a) => a;

    /// <summary>The negative.</summary>
    public static Expr operator -(Expr a) => Apply(Op.Negate, a);

    /// <summary>The sum.</summary>
    public static Expr operator +(Expr a, Expr b) => Apply(Op.Add, a, b);

    /// <summary>The difference.</summary>
    public static Expr operator -(Expr a, Expr b) => Apply(Op.Subtract, a, b);

    /// <summary>The product.</summary>
    public static Expr operator *(Expr a, Expr b) => Apply(Op.Multiply, a, b);

    /// <summary>The quotient.</summary>
    public static Expr operator /(Expr a, Expr b) => Apply(Op.Divide, a, b);

    /// <summary>The condition that a is below b.</summary>
    public static Expr operator <(Expr a, Expr b) => Apply(Op.Less, a, b);

    /// <summary>The condition that a is above b.</summary>
    public static Expr operator >(Expr a, Expr b) => b < a;

    /// <summary>The condition that a is not above b.</summary>
    public static Expr operator <=(Expr a, Expr b) => Apply(Op.LessOrEqual, a, b);

    /// <summary>The condition that a is not below b.</summary>
    public static Expr operator >=(Expr a, Expr b) => b <= a;

    /// <summary>The condition that both hold.</summary>
    public static Expr operator &(Expr a, Expr b) => Apply(Op.And, a, b);

    /// <summary>The condition that at least one holds.</summary>
    public static Expr operator |(Expr a, Expr b) => Apply(Op.Or, a, b);

    /// <summary>The opposite condition.</summary>
    public static Expr operator !(Expr a) => Apply(Op.Not, a);

    /// <summary>The formula as a model file would have it. A very long one is cut.</summary>
    public override string ToString() => graph is null ? FormulaText.Of(Number) : FormulaText.Of(graph, (int)content);

    internal static Expr Apply(Op op, Expr a) =>
        a.graph is { } graph ? new Expr(graph, graph.Apply(op, (int)a.content)) : Operations.Apply(op, a.Number);

    internal static Expr Apply(Op op, Expr a, Expr b) => GraphOf(a, b) is { } graph
        ? new Expr(graph, graph.Apply(op, a.In(graph), b.In(graph)))
        : Operations.Apply(op, a.Number, b.Number);

    /// <summary>The Segment or Lookup of a table at this value.</summary>
    internal Expr Read(Op op, LookupTable table)
    {
        if (graph is null)
        {
            return op == Op.Segment ? table.Segment(Number) : table.At(Number);
        }

        return new Expr(graph, graph.Apply(op, (int)content, table: graph.AddTable(table)));
    }

    /// <summary>The node for this value.</summary>
    internal int In(ExpressionGraph owner) =>
        graph is null ? owner.Constant(Number)
        : graph == owner ? (int)content
        : throw new InvalidOperationException("An expression can only be used in the model that it was made for.");

    private static ExpressionGraph? GraphOf(Expr a, Expr b) => a.graph ?? b.graph;
}
