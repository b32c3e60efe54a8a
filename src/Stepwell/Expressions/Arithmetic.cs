namespace Stepwell.Expressions;

/// <summary>The meaning of each operation on plain numbers.</summary>
internal static class Arithmetic
{
    public static double Apply(Op op, double a, double b = 0, double c = 0) => op switch
    {
        Op.Negate => -a,
        Op.Abs => Math.Abs(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Exp => Math.Exp(a),
        Op.Log => Math.Log(a),
        Op.Log10 => Math.Log10(a),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tan => Math.Tan(a),
        Op.Asin => Math.Asin(a),
        Op.Acos => Math.Acos(a),
        Op.Atan => Math.Atan(a),
        Op.Sinh => Math.Sinh(a),
        Op.Cosh => Math.Cosh(a),
        Op.Tanh => Math.Tanh(a),
        Op.Sign => a > 0 ? 1 : a < 0 ? -1 : a,
        Op.Floor => Math.Floor(a),
        Op.Not => Truth(a == 0),
        Op.Fast or Op.Smooth => a,
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Power => Math.Pow(a, b),
        Op.Atan2 => Math.Atan2(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Less => Truth(a < b),
        Op.LessOrEqual => Truth(a <= b),
        Op.Equal => Truth(a == b),
        Op.And => Truth(a != 0 && b != 0),
        Op.Or => Truth(a != 0 || b != 0),
        Op.Select => a != 0 ? b : c,
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "This operation needs more than its operands."),
    };

    private static double Truth(bool value) => value ? 1 : 0;
}
