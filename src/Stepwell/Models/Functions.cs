using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>The operators and functions of model files.</summary>
internal static class Functions
{
    public static string[] Names =>
    [
        "exp", "log", "ln", "log10", "sqrt", "abs", "sign", "sin", "cos", "tan", "asin", "acos", "atan", "atan2",
        "sinh", "cosh", "tanh", "min", "max", "floor", "ceil", "mod", "pow", "if", "sum", "product", "fast",
        "smooth",
    ];

    public static Expr Apply(TokenKind op, Expr a, Expr b) => op switch
    {
        TokenKind.Plus => a + b,
        TokenKind.Minus => a - b,
        TokenKind.Times => a * b,
        TokenKind.Divide => a / b,
        TokenKind.Power => Expr.Pow(a, b),
        TokenKind.Less => a < b,
        TokenKind.LessOrEqual => a <= b,
        TokenKind.Greater => a > b,
        TokenKind.GreaterOrEqual => a >= b,
        TokenKind.Equal => Expr.Equal(a, b),
        TokenKind.NotEqual => !Expr.Equal(a, b),
        TokenKind.And => a & b,
        _ => a | b,
    };

    /// <summary>A function's value, or null if there is none of this name with so many arguments.</summary>
    public static Expr? Apply(string name, ReadOnlySpan<Expr> arguments) => (name, arguments.Length) switch
    {
        ("ceil", 1) => Expr.Ceiling(arguments[0]),
        ("mod", 2) => Expr.Mod(arguments[0], arguments[1]),
        ("pow", 2) => Expr.Pow(arguments[0], arguments[1]),
        ("atan2", 2) => Expr.Atan2(arguments[0], arguments[1]),
        ("min" or "max", >= 2) => Fold(Reduction(name)!.Value, arguments),
        (_, 1) when Unary(name) is { } op => Expr.Apply(op, arguments[0]),
        _ => default(Expr?),
    };

    /// <summary>The operation by which a function joins the values of a loop.</summary>
    public static Op? Reduction(string name) => name switch
    {
        "sum" => Op.Add,
        "product" => Op.Multiply,
        "min" => Op.Min,
        "max" => Op.Max,
        _ => null,
    };

    /// <summary>How a function is called, for messages.</summary>
    public static string Usage(string name) => name switch
    {
        "sum" or "product" => $"{name}(u[j] for j in 1..N)",
        "min" or "max" => $"{name}(a, b, ...) or {name}(u[j] for j in 1..N)",
        "if" => "if(condition, a, b)",
        "atan2" => "atan2(y, x)",
        "mod" or "pow" => $"{name}(a, b)",
        _ => $"{name}(x)",
    };

    private static Expr Fold(Op op, ReadOnlySpan<Expr> values)
    {
        Expr result = values[0];
        foreach (Expr value in values[1..])
        {
            result = Expr.Apply(op, result, value);
        }

        return result;
    }

    private static Op? Unary(string name) => name switch
    {
        "exp" => Op.Exp,
        "log" or "ln" => Op.Log,
        "log10" => Op.Log10,
        "sqrt" => Op.Sqrt,
        "abs" => Op.Abs,
        "sign" => Op.Sign,
        "sin" => Op.Sin,
        "cos" => Op.Cos,
        "tan" => Op.Tan,
        "asin" => Op.Asin,
        "acos" => Op.Acos,
        "atan" => Op.Atan,
        "sinh" => Op.Sinh,
        "cosh" => Op.Cosh,
        "tanh" => Op.Tanh,
        "floor" => Op.Floor,
        "fast" => Op.Fast,
        "smooth" => Op.Smooth,
        _ => null,
    };
}
