using System.Numerics;

namespace Stepwell.LinearAlgebra;

/// <summary>Vector work on plain arrays, for analyses that may allocate. Steppers use a VectorSpace.</summary>
internal static class Arrays
{
    public static double[] Of(int length, Func<int, double> entry)
    {
        var result = new double[length];
        for (int i = 0; i < length; i++)
        {
            result[i] = entry(i);
        }

        return result;
    }

    /// <summary>x + factor·y, as long as x.</summary>
    public static double[] Plus(double[] x, double factor, double[] y)
    {
        double[] result = [.. x];
        AddScaled(factor, y, result);
        return result;
    }

    /// <summary>The point that is a share of the way from a to b.</summary>
    public static double[] Between(double[] a, double[] b, double share) => Plus(a, share, Plus(b, -1, a));

    public static double[] Scaled(double factor, double[] x) => Array.ConvertAll(x, entry => factor * entry);

    /// <summary>Adds factor·x to all of y.</summary>
    public static void AddScaled(double factor, double[] x, double[] y)
    {
        int i = 0;
        for (; i <= y.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(y, i) + (factor * new Vector<double>(x, i))).CopyTo(y, i);
        }

        for (; i < y.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    /// <summary>Over the length of x.</summary>
    public static double Dot(double[] x, double[] y)
    {
        (Vector<double> sums, int i) = (Vector<double>.Zero, 0);
        for (; i <= x.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            sums += new Vector<double>(x, i) * new Vector<double>(y, i);
        }

        double sum = Vector.Sum(sums);
        for (; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double Length(double[] x) => Math.Sqrt(Dot(x, x));

    /// <summary>The largest |x| / scale, where 0/0 is 0. It is NaN if an entry is.</summary>
    public static double Largest(double[] x, double[] scales)
    {
        double largest = 0;
        for (int i = 0; i < x.Length; i++)
        {
            largest = Math.Max(largest, x[i] == 0 ? 0 : Math.Abs(x[i]) / scales[i]);
        }

        return largest;
    }

    public static bool AreFinite(double[] x) => Array.TrueForAll(x, double.IsFinite);
}
