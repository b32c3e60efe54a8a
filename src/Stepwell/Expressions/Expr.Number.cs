using System.Globalization;
using System.Numerics;

namespace Stepwell;

// The rest of generic maths asks about a value, which only a constant has while a model is recorded.
public readonly partial struct Expr
{
    private double Known => IsNumber ? Number : throw new InvalidOperationException(
        $"'{this}' is a formula, and has no value while the model is recorded. So a program cannot compare it or "
        + "choose by it. Use Min, Max, Abs, Clamp or CopySign, which are recorded, or Expr.If.");

    private IFloatingPoint<double> Bits => Known;

    // Comparisons.
    static bool IEqualityOperators<Expr, Expr, bool>.operator ==(Expr a, Expr b) => a.Known == b.Known;

    static bool IEqualityOperators<Expr, Expr, bool>.operator !=(Expr a, Expr b) => a.Known != b.Known;

    static bool IComparisonOperators<Expr, Expr, bool>.operator <(Expr a, Expr b) => a.Known < b.Known;

    static bool IComparisonOperators<Expr, Expr, bool>.operator <=(Expr a, Expr b) => a.Known <= b.Known;

    static bool IComparisonOperators<Expr, Expr, bool>.operator >(Expr a, Expr b) => a.Known > b.Known;

    static bool IComparisonOperators<Expr, Expr, bool>.operator >=(Expr a, Expr b) => a.Known >= b.Known;

    int IComparable<Expr>.CompareTo(Expr other) => Known.CompareTo(other.Known);

    int IComparable.CompareTo(object? other) => Known.CompareTo(other is Expr expr ? expr.Known : other);

    bool IEquatable<Expr>.Equals(Expr other) => graph == other.graph && content == other.content;

    // Kinds of number.
    static bool INumberBase<Expr>.IsEvenInteger(Expr x) => double.IsEvenInteger(x.Known);

    static bool INumberBase<Expr>.IsFinite(Expr x) => double.IsFinite(x.Known);

    static bool INumberBase<Expr>.IsInfinity(Expr x) => double.IsInfinity(x.Known);

    static bool INumberBase<Expr>.IsInteger(Expr x) => double.IsInteger(x.Known);

    static bool INumberBase<Expr>.IsNaN(Expr x) => double.IsNaN(x.Known);

    static bool INumberBase<Expr>.IsNegative(Expr x) => double.IsNegative(x.Known);

    static bool INumberBase<Expr>.IsNegativeInfinity(Expr x) => double.IsNegativeInfinity(x.Known);

    static bool INumberBase<Expr>.IsNormal(Expr x) => double.IsNormal(x.Known);

    static bool INumberBase<Expr>.IsOddInteger(Expr x) => double.IsOddInteger(x.Known);

    static bool INumberBase<Expr>.IsPositive(Expr x) => double.IsPositive(x.Known);

    static bool INumberBase<Expr>.IsPositiveInfinity(Expr x) => double.IsPositiveInfinity(x.Known);

    static bool INumberBase<Expr>.IsRealNumber(Expr x) => double.IsRealNumber(x.Known);

    static bool INumberBase<Expr>.IsSubnormal(Expr x) => double.IsSubnormal(x.Known);

    static bool INumberBase<Expr>.IsZero(Expr x) => x.Known == 0;

    static bool INumberBase<Expr>.IsCanonical(Expr x) => true;

    static bool INumberBase<Expr>.IsComplexNumber(Expr x) => false;

    static bool INumberBase<Expr>.IsImaginaryNumber(Expr x) => false;

    // Bits.
    static Expr IFloatingPointIeee754<Expr>.BitDecrement(Expr x) => Math.BitDecrement(x.Known);

    static Expr IFloatingPointIeee754<Expr>.BitIncrement(Expr x) => Math.BitIncrement(x.Known);

    static int IFloatingPointIeee754<Expr>.ILogB(Expr x) => Math.ILogB(x.Known);

    int IFloatingPoint<Expr>.GetExponentByteCount() => Bits.GetExponentByteCount();

    int IFloatingPoint<Expr>.GetExponentShortestBitLength() => Bits.GetExponentShortestBitLength();

    int IFloatingPoint<Expr>.GetSignificandBitLength() => Bits.GetSignificandBitLength();

    int IFloatingPoint<Expr>.GetSignificandByteCount() => Bits.GetSignificandByteCount();

    bool IFloatingPoint<Expr>.TryWriteExponentBigEndian(Span<byte> bytes, out int written) =>
        Bits.TryWriteExponentBigEndian(bytes, out written);

    bool IFloatingPoint<Expr>.TryWriteExponentLittleEndian(Span<byte> bytes, out int written) =>
        Bits.TryWriteExponentLittleEndian(bytes, out written);

    bool IFloatingPoint<Expr>.TryWriteSignificandBigEndian(Span<byte> bytes, out int written) =>
        Bits.TryWriteSignificandBigEndian(bytes, out written);

    bool IFloatingPoint<Expr>.TryWriteSignificandLittleEndian(Span<byte> bytes, out int written) =>
        Bits.TryWriteSignificandLittleEndian(bytes, out written);

    // Conversions.
    static bool INumberBase<Expr>.TryConvertFromChecked<TOther>(TOther value, out Expr result) =>
        From(value, out result);

    static bool INumberBase<Expr>.TryConvertToChecked<TOther>(Expr value, out TOther result)
    {
        result = TOther.CreateChecked(value.Known);
        return true;
    }

    static bool INumberBase<Expr>.TryConvertFromSaturating<TOther>(TOther value, out Expr result) =>
        From(value, out result);

    static bool INumberBase<Expr>.TryConvertToSaturating<TOther>(Expr value, out TOther result)
    {
        result = TOther.CreateSaturating(value.Known);
        return true;
    }

    static bool INumberBase<Expr>.TryConvertFromTruncating<TOther>(TOther value, out Expr result) =>
        From(value, out result);

    static bool INumberBase<Expr>.TryConvertToTruncating<TOther>(Expr value, out TOther result)
    {
        result = TOther.CreateTruncating(value.Known);
        return true;
    }

    // Text.
    static Expr IParsable<Expr>.Parse(string text, IFormatProvider? provider) => double.Parse(text, provider);

    static bool IParsable<Expr>.TryParse(string? text, IFormatProvider? provider, out Expr result) =>
        From(double.TryParse(text, provider, out double number), number, out result);

    static Expr ISpanParsable<Expr>.Parse(ReadOnlySpan<char> text, IFormatProvider? provider) =>
        double.Parse(text, provider);

    static bool ISpanParsable<Expr>.TryParse(ReadOnlySpan<char> text, IFormatProvider? provider, out Expr result) =>
        From(double.TryParse(text, provider, out double number), number, out result);

    static Expr INumberBase<Expr>.Parse(string text, NumberStyles style, IFormatProvider? provider) =>
        double.Parse(text, style, provider);

    static bool INumberBase<Expr>.TryParse(
        string? text, NumberStyles style, IFormatProvider? provider, out Expr result) =>
        From(double.TryParse(text, style, provider, out double number), number, out result);

    static Expr INumberBase<Expr>.Parse(ReadOnlySpan<char> text, NumberStyles style, IFormatProvider? provider) =>
        double.Parse(text, style, provider);

    static bool INumberBase<Expr>.TryParse(
        ReadOnlySpan<char> text, NumberStyles style, IFormatProvider? provider, out Expr result) =>
        From(double.TryParse(text, style, provider, out double number), number, out result);

    string IFormattable.ToString(string? format, IFormatProvider? provider) =>
        IsNumber ? Number.ToString(format, provider) : ToString();

    bool ISpanFormattable.TryFormat(
        Span<char> destination, out int written, ReadOnlySpan<char> format, IFormatProvider? provider) =>
        destination.TryWrite($"{((IFormattable)this).ToString(format.ToString(), provider)}", out written);

    private static bool From<TOther>(TOther value, out Expr result)
        where TOther : INumberBase<TOther> => From(true, double.CreateChecked(value), out result);

    private static bool From(bool isNumber, double number, out Expr result)
    {
        result = number;
        return isNumber;
    }
}
