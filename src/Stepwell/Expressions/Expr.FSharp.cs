using Stepwell.Expressions;

namespace Stepwell;

// F# converts no operand of an operator, and its comparisons always give truth values.
public readonly partial struct Expr
{
    /// <summary>The sum.</summary>
    public static Expr operator +(double a, Expr b) => Apply(Op.Add, a, b);

    /// <summary>The sum.</summary>
    public static Expr operator +(Expr a, double b) => Apply(Op.Add, a, b);

    /// <summary>The difference.</summary>
    public static Expr operator -(double a, Expr b) => Apply(Op.Subtract, a, b);

    /// <summary>The difference.</summary>
    public static Expr operator -(Expr a, double b) => Apply(Op.Subtract, a, b);

    /// <summary>The product.</summary>
    public static Expr operator *(double a, Expr b) => Apply(Op.Multiply, a, b);

    /// <summary>The product.</summary>
    public static Expr operator *(Expr a, double b) => Apply(Op.Multiply, a, b);

    /// <summary>The quotient.</summary>
    public static Expr operator /(double a, Expr b) => Apply(Op.Divide, a, b);

    /// <summary>The quotient.</summary>
    public static Expr operator /(Expr a, double b) => Apply(Op.Divide, a, b);

    /// <summary>The condition that a is below b.</summary>
    public static Expr Less(Expr a, Expr b) => a < b;

    /// <summary>The condition that a is not above b.</summary>
    public static Expr LessOrEqual(Expr a, Expr b) => a <= b;

    /// <summary>The condition that a is above b.</summary>
    public static Expr Greater(Expr a, Expr b) => a > b;

    /// <summary>The condition that a is not below b.</summary>
    public static Expr GreaterOrEqual(Expr a, Expr b) => a >= b;

    /// <summary>The opposite condition.</summary>
    public static Expr Not(Expr condition) => !condition;

    /// <summary>x to a power.</summary>
    public static Expr Pow(Expr x, double exponent) => Pow(x, (Expr)exponent);
}
