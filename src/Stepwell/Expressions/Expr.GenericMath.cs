using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace Stepwell;

// With this, one generic method serves double and Expr. Here is what gives a formula.
[SuppressMessage("Design", "CA1036", Justification = "The comparison operators give conditions, and not truth values.")]
[SuppressMessage("Design", "CA1067", Justification = "A struct's own Equals compares the same two fields.")]
public readonly partial struct Expr : IFloatingPointIeee754<Expr>
{
    // Constants.
    static Expr INumberBase<Expr>.Zero => 0;

    static Expr INumberBase<Expr>.One => 1;

    static Expr ISignedNumber<Expr>.NegativeOne => -1;

    static Expr IAdditiveIdentity<Expr, Expr>.AdditiveIdentity => 0;

    static Expr IMultiplicativeIdentity<Expr, Expr>.MultiplicativeIdentity => 1;

    static Expr IFloatingPointConstants<Expr>.E => double.E;

    static Expr IFloatingPointConstants<Expr>.Pi => double.Pi;

    static Expr IFloatingPointConstants<Expr>.Tau => double.Tau;

    static Expr IFloatingPointIeee754<Expr>.Epsilon => double.Epsilon;

    static Expr IFloatingPointIeee754<Expr>.NaN => double.NaN;

    static Expr IFloatingPointIeee754<Expr>.NegativeInfinity => double.NegativeInfinity;

    static Expr IFloatingPointIeee754<Expr>.NegativeZero => double.NegativeZero;

    static Expr IFloatingPointIeee754<Expr>.PositiveInfinity => double.PositiveInfinity;

    static int INumberBase<Expr>.Radix => 2;

    // Arithmetic and functions, in terms of those that are recorded.
    static Expr IIncrementOperators<Expr>.operator ++(Expr x) => x + 1;

    static Expr IDecrementOperators<Expr>.operator --(Expr x) => x - 1;

    static Expr IModulusOperators<Expr, Expr, Expr>.operator %(Expr a, Expr b) => a - (b * Truncate(a / b));

    static Expr INumber<Expr>.Clamp(Expr x, Expr min, Expr max) => Min(Max(x, min), max);

    static Expr INumber<Expr>.CopySign(Expr x, Expr sign) => If(sign < 0, -Abs(x), Abs(x));

    static Expr INumber<Expr>.MaxNumber(Expr a, Expr b) => Max(a, b);

    static Expr INumber<Expr>.MinNumber(Expr a, Expr b) => Min(a, b);

    static Expr INumberBase<Expr>.MaxMagnitude(Expr a, Expr b) => If(Abs(a) > Abs(b), a, b);

    static Expr INumberBase<Expr>.MaxMagnitudeNumber(Expr a, Expr b) => If(Abs(a) > Abs(b), a, b);

    static Expr INumberBase<Expr>.MinMagnitude(Expr a, Expr b) => If(Abs(a) < Abs(b), a, b);

    static Expr INumberBase<Expr>.MinMagnitudeNumber(Expr a, Expr b) => If(Abs(a) < Abs(b), a, b);

    static Expr IFloatingPoint<Expr>.Truncate(Expr x) => Truncate(x);

    static Expr IFloatingPoint<Expr>.Round(Expr x, int digits, MidpointRounding mode) => x.IsNumber
        ? Math.Round(x.Number, digits, mode)
        : Round(x * Math.Pow(10, digits), mode) / Math.Pow(10, digits);

    static Expr IExponentialFunctions<Expr>.Exp2(Expr x) => Pow(2, x);

    static Expr IExponentialFunctions<Expr>.Exp10(Expr x) => Pow(10, x);

    static Expr ILogarithmicFunctions<Expr>.Log(Expr x, Expr newBase) => Log(x) / Log(newBase);

    static Expr ILogarithmicFunctions<Expr>.Log2(Expr x) => Log(x) / Math.Log(2);

    static Expr IRootFunctions<Expr>.Cbrt(Expr x) => Root(x, 3);

    static Expr IRootFunctions<Expr>.RootN(Expr x, int n) => Root(x, n);

    static Expr IRootFunctions<Expr>.Hypot(Expr a, Expr b) => Sqrt((a * a) + (b * b));

    static Expr IHyperbolicFunctions<Expr>.Acosh(Expr x) => Log(x + Sqrt((x - 1) * (x + 1)));

    static Expr IHyperbolicFunctions<Expr>.Asinh(Expr x) =>
        If(x < 0, -Log(Sqrt((x * x) + 1) - x), Log(Sqrt((x * x) + 1) + x));

    static Expr IHyperbolicFunctions<Expr>.Atanh(Expr x) => Log((1 + x) / (1 - x)) / 2;

    static Expr ITrigonometricFunctions<Expr>.AcosPi(Expr x) => Acos(x) / Math.PI;

    static Expr ITrigonometricFunctions<Expr>.AsinPi(Expr x) => Asin(x) / Math.PI;

    static Expr ITrigonometricFunctions<Expr>.AtanPi(Expr x) => Atan(x) / Math.PI;

    static Expr ITrigonometricFunctions<Expr>.CosPi(Expr x) => Cos(Math.PI * x);

    static Expr ITrigonometricFunctions<Expr>.SinPi(Expr x) => Sin(Math.PI * x);

    static Expr ITrigonometricFunctions<Expr>.TanPi(Expr x) => Tan(Math.PI * x);

    static (Expr Sin, Expr Cos) ITrigonometricFunctions<Expr>.SinCos(Expr x) => (Sin(x), Cos(x));

    static (Expr SinPi, Expr CosPi) ITrigonometricFunctions<Expr>.SinCosPi(Expr x) =>
        (Sin(Math.PI * x), Cos(Math.PI * x));

    static Expr IFloatingPointIeee754<Expr>.Atan2Pi(Expr y, Expr x) => Atan2(y, x) / Math.PI;

    static Expr IFloatingPointIeee754<Expr>.FusedMultiplyAdd(Expr a, Expr b, Expr c) => (a * b) + c;

    static Expr IFloatingPointIeee754<Expr>.ScaleB(Expr x, int n) => x * Math.ScaleB(1, n);

    static Expr IFloatingPointIeee754<Expr>.Ieee754Remainder(Expr a, Expr b) =>
        a - (b * Round(a / b, MidpointRounding.ToEven));

    private static Expr Truncate(Expr x) => If(x < 0, Ceiling(x), Floor(x));

    private static Expr Root(Expr x, int n) =>
        n % 2 == 0 ? Pow(x, 1.0 / n) : If(x < 0, -Pow(-x, 1.0 / n), Pow(x, 1.0 / n));

    private static Expr Round(Expr x, MidpointRounding mode) => mode switch
    {
        MidpointRounding.ToZero => Truncate(x),
        MidpointRounding.ToNegativeInfinity => Floor(x),
        MidpointRounding.ToPositiveInfinity => Ceiling(x),
        MidpointRounding.AwayFromZero => Truncate(x + If(x < 0, -0.5, 0.5)),
        _ => Floor(x + 0.5) - If(Equal(Mod(x, 2), 0.5), 1, 0),
    };
}
