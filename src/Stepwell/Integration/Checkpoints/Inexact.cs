namespace Stepwell.Integration;

/// <summary>A value, and to first order how far the same formula may land from it when rounded differently.</summary>
internal readonly record struct Inexact(double Value, double Error)
{
    /// <summary>About 500 roundings, which leaves room for another processor's exp and log in the constants.</summary>
    private const double Rounding = 1e-13;

    public static Inexact operator +(Inexact a, Inexact b) => new(a.Value + b.Value, a.Error + b.Error);

    public static Inexact operator -(Inexact a) => a with { Value = -a.Value };

    public static Inexact operator *(Inexact a, Inexact b) =>
        new(a.Value * b.Value, (a.Error * Math.Abs(b.Value)) + (b.Error * Math.Abs(a.Value)));

    public static Inexact Rounded(double value) => new(value, Rounding * Math.Abs(value));

    public Inexact Power(double exponent)
    {
        double power = Math.Pow(Value, exponent);
        return new(power, Value == 0 ? 0 : Math.Abs(exponent * power * (Error / Value)));
    }
}
