using System.Numerics;

namespace Stepwell.LinearAlgebra;

/// <summary>Set-up arithmetic on matrices the size of a method's table, held row by row.</summary>
internal static class SmallMatrix
{
    public static T[][] Create<T>(int rows, int columns, Func<int, int, T> entry)
    {
        var matrix = new T[rows][];
        for (int i = 0; i < rows; i++)
        {
            matrix[i] = new T[columns];
            for (int j = 0; j < columns; j++)
            {
                matrix[i][j] = entry(i, j);
            }
        }

        return matrix;
    }

    public static T Dot<T>(T[] a, T[] b)
        where T : INumberBase<T>
    {
        T sum = T.Zero;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static T[] Times<T>(T[][] matrix, T[] vector)
        where T : INumberBase<T> => Array.ConvertAll(matrix, row => Dot(row, vector));

    public static T[][] Transpose<T>(T[][] matrix) => Create(matrix[0].Length, matrix.Length, (i, j) => matrix[j][i]);

    /// <summary>By Gauss-Jordan elimination. Null if a pivot is no larger than <paramref name="negligible"/>.</summary>
    public static T[][]? Inverse<T>(T[][] matrix, double negligible = 0)
        where T : INumberBase<T>
    {
        int size = matrix.Length;
        T[][] rows = Create(size, 2 * size, (i, j) => j < size ? matrix[i][j] : j - size == i ? T.One : T.Zero);
        for (int k = 0; k < size; k++)
        {
            for (int i = k + 1; i < size; i++)
            {
                if (Magnitude(rows[i][k]) > Magnitude(rows[k][k]))
                {
                    (rows[i], rows[k]) = (rows[k], rows[i]);
                }
            }

            T pivot = rows[k][k];
            if (!(Magnitude(pivot) > negligible))
            {
                return null;
            }

            T[] unit = Array.ConvertAll(rows[k], entry => entry / pivot);
            rows = Create(size, 2 * size, (i, j) => i == k ? unit[j] : rows[i][j] - (rows[i][k] * unit[j]));
        }

        return Array.ConvertAll(rows, row => row[size..]);
    }

    private static double Magnitude<T>(T value)
        where T : INumberBase<T> => double.CreateTruncating(T.Abs(value));
}
