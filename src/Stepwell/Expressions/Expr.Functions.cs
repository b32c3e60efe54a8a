using Stepwell.Expressions;

namespace Stepwell;

public readonly partial struct Expr
{
    /// <summary>The absolute value.</summary>
    public static Expr Abs(Expr x) => Apply(Op.Abs, x);

    /// <summary>The square root.</summary>
    public static Expr Sqrt(Expr x) => Apply(Op.Sqrt, x);

    /// <summary>The exponential function.</summary>
    public static Expr Exp(Expr x) => Apply(Op.Exp, x);

    /// <summary>The natural logarithm.</summary>
    public static Expr Log(Expr x) => Apply(Op.Log, x);

    /// <summary>The logarithm to base 10.</summary>
    public static Expr Log10(Expr x) => Apply(Op.Log10, x);

    /// <summary>The sine.</summary>
    public static Expr Sin(Expr x) => Apply(Op.Sin, x);

    /// <summary>The cosine.</summary>
    public static Expr Cos(Expr x) => Apply(Op.Cos, x);

    /// <summary>The tangent.</summary>
    public static Expr Tan(Expr x) => Apply(Op.Tan, x);

    /// <summary>The inverse sine.</summary>
    public static Expr Asin(Expr x) => Apply(Op.Asin, x);

    /// <summary>The inverse cosine.</summary>
    public static Expr Acos(Expr x) => Apply(Op.Acos, x);

    /// <summary>The inverse tangent.</summary>
    public static Expr Atan(Expr x) => Apply(Op.Atan, x);

    /// <summary>The hyperbolic sine.</summary>
    public static Expr Sinh(Expr x) => Apply(Op.Sinh, x);

    /// <summary>The hyperbolic cosine.</summary>
    public static Expr Cosh(Expr x) => Apply(Op.Cosh, x);

    /// <summary>The hyperbolic tangent.</summary>
    public static Expr Tanh(Expr x) => Apply(Op.Tanh, x);

    /// <summary>-1, 0 or 1.</summary>
    public static Expr Sign(Expr x) => Apply(Op.Sign, x);

    /// <summary>The largest whole number that is not above x.</summary>
    public static Expr Floor(Expr x) => Apply(Op.Floor, x);

    /// <summary>x, marked as the fast part of an equation for IMEX and split-explicit methods.</summary>
    public static Expr Fast(Expr x) => Apply(Op.Fast, x);

    /// <summary>x, marked so that jumps in it are not searched for: for upwind switches and limiters.</summary>
    public static Expr Smooth(Expr x) => Apply(Op.Smooth, x);

    /// <summary>The smallest whole number that is not below x.</summary>
    public static Expr Ceiling(Expr x) => -Floor(-x);

    /// <summary>a - b·floor(a/b), which has the sign of b.</summary>
    public static Expr Mod(Expr a, Expr b) => a - (b * Floor(a / b));

    /// <summary>x to a power.</summary>
    public static Expr Pow(Expr x, Expr exponent) => GraphOf(x, exponent) is { } graph
        ? new Expr(graph, graph.Power(x.In(graph), exponent.In(graph)))
        : Math.Pow(x.Number, exponent.Number);

    /// <summary>The angle of the point (x, y).</summary>
    public static Expr Atan2(Expr y, Expr x) => Apply(Op.Atan2, y, x);

    /// <summary>The smaller of two values.</summary>
    public static Expr Min(Expr a, Expr b) => Apply(Op.Min, a, b);

    /// <summary>The larger of two values.</summary>
    public static Expr Max(Expr a, Expr b) => Apply(Op.Max, a, b);

    /// <summary>The condition that two values are equal.</summary>
    public static Expr Equal(Expr a, Expr b) => Apply(Op.Equal, a, b);

    /// <summary>The value of the branch that the condition picks, even where the other is NaN.</summary>
    public static Expr If(Expr condition, Expr then, Expr otherwise)
    {
        if (condition.graph is not { } graph)
        {
            return condition.Number != 0 ? then : otherwise;
        }

        return new Expr(graph, graph.Select(condition.In(graph), then.In(graph), otherwise.In(graph)));
    }
}
