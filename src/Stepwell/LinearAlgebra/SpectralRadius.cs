namespace Stepwell.LinearAlgebra;

/// <summary>The largest modulus of a small matrix's eigenvalues, by Gelfand's formula ρ = lim ‖Aᵏ‖^(1/k).</summary>
internal static class SpectralRadius
{
    private const int Squarings = 40;

    /// <summary>Of the leading <paramref name="size"/> rows and columns.</summary>
    public static double Of(double[,] matrix, int size)
    {
        var power = (double[,])matrix.Clone();
        double logRadius = 0;
        for (int k = 0; k < Squarings; k++)
        {
            double norm = LargestEntry(power, size);
            if (norm == 0)
            {
                return 0;
            }

            logRadius += Math.ScaleB(Math.Log(norm), -k);
            power = Square(power, size, 1 / norm);
        }

        return Math.Exp(logRadius);
    }

    private static double LargestEntry(double[,] matrix, int size)
    {
        double largest = 0;
        for (int k = 0; k < size * size; k++)
        {
            largest = Math.Max(largest, Math.Abs(matrix[k / size, k % size]));
        }

        return largest;
    }

    private static double[,] Square(double[,] matrix, int size, double scale)
    {
        var square = new double[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                for (int k = 0; k < size; k++)
                {
                    square[i, j] += scale * matrix[i, k] * (scale * matrix[k, j]);
                }
            }
        }

        return square;
    }
}
