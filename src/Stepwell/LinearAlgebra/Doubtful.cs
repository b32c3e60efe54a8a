using System.Runtime.Intrinsics;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A number beside three copies that were disturbed by its error, and that have been through the same arithmetic. Their
/// spread shows whether a result has any digits left (stochastic arithmetic; Vignes, 1993).
/// </summary>
internal readonly struct Doubtful(Vector256<double> copies)
{
    private const int LargestDenominator = 12;

    private readonly Vector256<double> copies = copies;

    public static Doubtful One => new(Vector256<double>.One);

    public double Value => copies[0];

    /// <summary>Whether it cannot be told from zero.</summary>
    public bool IsZero => MayBe(0);

    /// <summary>The value, or a simple fraction that it cannot be told from.</summary>
    public double Simplest
    {
        get
        {
            for (double denominator = 1; denominator <= LargestDenominator; denominator++)
            {
                if (Math.Round(Value * denominator) / denominator is var fraction && MayBe(fraction))
                {
                    return fraction;
                }
            }

            return Value;
        }
    }

    public static Doubtful operator +(Doubtful a, Doubtful b) => new(a.copies + b.copies);

    public static Doubtful operator -(Doubtful a, Doubtful b) => new(a.copies - b.copies);

    public static Doubtful operator *(Doubtful a, Doubtful b) => new(a.copies * b.copies);

    public static Doubtful operator /(Doubtful a, Doubtful b) => new(a.copies / b.copies);

    /// <param name="value">The number.</param>
    /// <param name="error">How far it may be off.</param>
    /// <param name="seed">Differs between numbers whose errors are independent.</param>
    public static Doubtful Of(double value, double error, int seed)
    {
        double Copy(int k) => value + (2 * error * IrregularVector.Centred(unchecked((3 * seed) + k)));
        return new(Vector256.Create(value, Copy(0), Copy(1), Copy(2)));
    }

    private bool MayBe(double number) => Vector256.GreaterThanOrEqualAny(
        Vector256.Abs(copies - Vector256.Create(Value)), Vector256.Create(Math.Abs(Value - number)));
}
