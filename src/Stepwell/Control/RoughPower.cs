namespace Stepwell.Control;

/// <summary>Powers to about 1 %, from the bits of a double. Math.Pow would cost a tenth of a small step.</summary>
internal static class RoughPower
{
    /// <summary>x^p for a positive x.</summary>
    public static double Of(double x, double p)
    {
        // Between powers of two, log2(1 + m) ≈ m + Bend·m(1 − m).
        const double Bend = 0.3466, Unit = 1L << 52;
        const long One = 1023L << 52, Mantissa = (1L << 52) - 1;
        long bits = BitConverter.DoubleToInt64Bits(x);
        double m = (bits & Mantissa) * (1 / Unit);
        double log = Math.Clamp(p * (((bits - One) * (1 / Unit)) + (Bend * m * (1 - m))), -1000, 1000);
        double fraction = log - Math.Floor(log);
        return BitConverter.Int64BitsToDouble(
            (long)((log - (Bend * fraction * (1 - fraction))) * Unit) + One);
    }
}
