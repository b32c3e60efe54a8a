using static Stepwell.Expressions.Enclosures;

namespace Stepwell.Expressions;

/// <summary>The table of operations: the value, the derivative, the domain and the enclosure of each.</summary>
/// <remarks>
/// Where a slope is infinite at the edge of a domain it is taken as 0: with a huge one, Newton's corrections would be
/// tiny and pass for convergence.
/// </remarks>
internal static class Operations
{
    /// <summary>Below this, exp rounds to 0.</summary>
    public const double ExpUnderflow = -746;

    /// <summary>
    /// Up to this power, a bump stays at least a fifth as wide as it was, and so within sight of samples.
    /// </summary>
    public const int HighestBluntDegree = 12;

    // The scales of the curves. Over one of them, no value is below 1/150 of the largest, or a wave has one crest, so
    // the ends of a step cannot both be blind to what lies between.
    private const double ExponentScale = 5, WaveScale = Math.PI, SigmoidScale = 3, RatioScale = 8;

    private static readonly Operation?[] Table = new Operation?[(int)Op.Select + 1];

    /// <summary>
    /// The row of anything but a leaf. Those of Select, Segment and Lookup give only shape and domain.
    /// </summary>
    public static Operation Of(Op op) => Table[(int)op] ??= Arithmetical(op) ?? Transcendental(op) ?? Piecewise(op);

    /// <summary>The value of an operation on plain numbers.</summary>
    public static double Apply(Op op, double a, double b = 0, double c = 0) =>
        op == Op.Select ? (a != 0 ? b : c) : Of(op).Value(a, b);

    /// <summary>Spares the tail of a pulse the slow path on which the C library reports an underflow.</summary>
    public static double Exp(double x) => x < ExpUnderflow ? 0 : Math.Exp(x);

    /// <summary>
    /// The scales that something sweeps which grows like an exponential, from its range.
    /// </summary>
    public static double ExponentialSweep(Interval values) => Math.Log(Ratio(values)) / ExponentScale;

    private static Operation? Arithmetical(Op op) => op switch
    {
        Op.Fast or Op.Smooth => new(Shape.Polynomial, (a, _) => a, (a, _) => a),
        Op.Negate => new(Shape.Polynomial, (a, _) => -a, (a, _) => -a),
        Op.Add => new(Shape.Polynomial, (a, b) => a + b, (a, b) => a + b),
        Op.Subtract => new(Shape.Polynomial, (a, b) => a - b, (a, b) => a - b),
        Op.Multiply => new(Shape.Polynomial, (a, b) => a * b, (a, b) => a * b),
        Op.Divide => new(Shape.Curve, (a, b) => a / b, (a, b) => a / b)
        {
            Domain = Domain.BesidePoles,
            Slope = x => 1 / x.B,
            SlopeBySecond = x => -(x.Value * (1 / x.B)),
            AbsorbsInfinity = true,
            Scale = new(Ratio: RatioScale),
        },
        Op.Sqrt => Algebraic(Math.Sqrt, x => QuotientOrZero(0.5, x.Value)),
        Op.Power => new(Shape.Curve, Math.Pow, Power)
        {
            Domain = Domain.UpToEdge,
            Slope = x => Expr.If(x.A, x.B * (x.Value / x.A), Expr.Equal(x.B, 1)),
            SlopeBySecond = x => Expr.If(x.A & x.Value, x.Value * Expr.Log(Expr.Abs(x.A)), 0),
            AbsorbsInfinity = true,
            Scale = new(Sweep: PowerSweep),
        },
        _ => null,
    };

    private static Operation? Transcendental(Op op) => op switch
    {
        Op.Exp => Exponential(Exp, x => x.Value) with { AbsorbsInfinity = true },
        Op.Sinh => Exponential(Math.Sinh, x => Expr.Cosh(x.A)),
        Op.Cosh => Exponential(Math.Cosh, x => Expr.Sinh(x.A)) with
        {
            Enclose = (a, _) => new(Math.Cosh(a.Mignitude), Math.Cosh(a.Magnitude)),
        },
        Op.Log => Algebraic(Math.Log, x => 1 / x.A),
        Op.Log10 => Algebraic(Math.Log10, x => 1 / Math.Log(10) / x.A),
        Op.Sin => Periodic(Math.Sin, crest: Math.PI / 2, x => Expr.Cos(x.A)),
        Op.Cos => Periodic(Math.Cos, crest: 0, x => -Expr.Sin(x.A)),
        Op.Tan => new(Shape.Curve, (a, _) => Math.Tan(a), (a, _) => Tan(a))
        {
            Domain = Domain.BesidePoles,
            Slope = x => 1 + (x.Value * x.Value),
            Scale = new(Sweep: (a, _) => Ratio(1 + Tan(a).Abs()) / RatioScale),
        },
        Op.Asin => Arc(Math.Asin, sign: 1),
        Op.Acos => Arc(Math.Acos, sign: -1),
        Op.Tanh => Monotone(Math.Tanh, Interval.Entire, x => 1 - (x.Value * x.Value)) with
        {
            AbsorbsInfinity = true,
            Scale = new(Width: SigmoidScale),
        },
        Op.Atan => Monotone(Math.Atan, Interval.Entire, x => 1 / (1 + (x.A * x.A))) with
        {
            AbsorbsInfinity = true,
            Scale = new(Sweep: (a, _) => a.Width / (SigmoidScale * (1 + a.Mignitude))),
        },
        Op.Atan2 => new(Shape.Curve, Math.Atan2, Atan2)
        {
            Slope = x => QuotientOrZero(x.B, (x.A * x.A) + (x.B * x.B)),
            SlopeBySecond = x => QuotientOrZero(-x.A, (x.A * x.A) + (x.B * x.B)),
            AbsorbsInfinity = true,
            Scale = new(Sweep: (y, x) => 2 * Atan2(y, x).Width / WaveScale),
        },
        _ => null,
    };

    private static Operation Piecewise(Op op) => op switch
    {
        Op.Abs => new(Shape.Corner, (a, _) => Math.Abs(a), (a, _) => a.Abs()) { Slope = x => Expr.Sign(x.A) },
        Op.Min => new(Shape.Corner, Math.Min, (a, b) => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High))),
        Op.Max => new(Shape.Corner, Math.Max, (a, b) => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High))),
        Op.Sign => new(Shape.Staircase, (a, _) => Sign(a), (a, _) => new(Sign(a.Low), Sign(a.High))),
        Op.Floor => new(Shape.Staircase, (a, _) => Math.Floor(a), (a, _) => new(Math.Floor(a.Low), Math.Floor(a.High))),
        Op.Not => Condition((a, _) => a == 0, (a, _) => Truth(a.IsZero, IsTrue(a))),
        Op.Less => Condition((a, b) => a < b, (a, b) => Truth(a.High < b.Low, a.Low >= b.High)),
        Op.LessOrEqual => Condition((a, b) => a <= b, (a, b) => Truth(a.High <= b.Low, a.Low > b.High)),
        Op.Equal => Condition((a, b) => a == b, (a, b) => Truth(a.IsPoint && a == b, a.High < b.Low || a.Low > b.High)),
        Op.And => Condition((a, b) => a != 0 && b != 0, (a, b) => Truth(IsTrue(a) && IsTrue(b), a.IsZero || b.IsZero)),
        Op.Or => Condition((a, b) => a != 0 || b != 0, (a, b) => Truth(IsTrue(a) || IsTrue(b), a.IsZero && b.IsZero)),
        Op.Select => BeyondOperands(Shape.Polynomial),
        Op.Segment => BeyondOperands(Shape.Staircase),
        Op.Lookup => BeyondOperands(Shape.Staircase) with { Domain = Domain.UpToEdge },
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "A leaf is no operation."),
    };

    private static Operation Monotone(Func<double, double> f, Interval domain, Func<Operands, Expr> slope) =>
        new(Shape.Curve, (a, _) => f(a), (a, _) => AtEnds(f, a.Intersect(domain)))
        {
            Domain = domain == Interval.Entire ? Domain.Everywhere : Domain.UpToEdge,
            Slope = slope,
        };

    /// <summary>A root or a logarithm, whose only scale is the distance from zero.</summary>
    private static Operation Algebraic(Func<double, double> f, Func<Operands, Expr> slope) =>
        Monotone(f, Interval.NonNegative, slope) with { Scale = new(Ratio: RatioScale) };

    private static Operation Exponential(Func<double, double> f, Func<Operands, Expr> slope) =>
        Monotone(f, Interval.Entire, slope) with
        {
            Domain = Domain.UntilOverflow,
            Scale = new(Width: ExponentScale),
        };

    private static Operation Periodic(Func<double, double> f, double crest, Func<Operands, Expr> slope) =>
        new(Shape.Curve, (a, _) => f(a), (a, _) => Wave(a, f, crest))
        {
            Slope = slope,
            Scale = new(Width: WaveScale),
        };

    private static Operation Arc(Func<double, double> f, double sign) =>
        Monotone(f, new(-1, 1), x => QuotientOrZero(sign, Expr.Sqrt(1 - (x.A * x.A)))) with
        {
            Scale = new(Sweep: (a, _) => Ratio(1 - a.Abs()) / RatioScale),
        };

    private static Operation Condition(Func<double, double, bool> holds, Func<Interval, Interval, Interval> enclose) =>
        new(Shape.Staircase, (a, b) => holds(a, b) ? 1 : 0, enclose);

    private static Operation BeyondOperands(Shape shape) => new(
        shape,
        (_, _) => throw new InvalidOperationException("This operation needs more than two operands."),
        (_, _) => Interval.Entire);

    /// <summary>A whole, positive power is a polynomial, and is sharp only if it is high.</summary>
    private static double PowerSweep(Interval a, Interval b)
    {
        bool isPolynomial = b.IsPoint && double.IsInteger(b.Low) && b.Low >= 0;
        return isPolynomial && b.Low <= HighestBluntDegree
            ? 0
            : Math.Max(Ratio(a) / RatioScale, b.IsPoint
                ? Math.Abs(b.Low) * ExponentialSweep(a)
                : ExponentialSweep(Power(a, b)));
    }

    /// <summary>The largest size over the least; infinite if a range that is not a point meets zero.</summary>
    private static double Ratio(Interval a) => a.Low < a.High ? a.Magnitude / a.Mignitude : 1;

    private static double Sign(double a) => a > 0 ? 1 : a < 0 ? -1 : a;

    private static Expr QuotientOrZero(Expr a, Expr b) => Expr.If(b, a / b, 0);
}
