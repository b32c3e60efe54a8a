namespace Stepwell.Methods;

/// <summary>Vectors and matrices of <see cref="Ball"/>, as arrays and arrays of rows.</summary>
internal static class BallAlgebra
{
    public static Ball[] Vector(int size, Func<int, Ball> entry) => [.. Enumerable.Range(0, size).Select(entry)];

    public static Ball[][] Matrix(int size, Func<int, int, Ball> entry) =>
        [.. Enumerable.Range(0, size).Select(i => Vector(size, j => entry(i, j)))];

    public static Ball[] Ones(int size) => Vector(size, _ => Ball.One);

    public static Ball Sum(this IEnumerable<Ball> terms) => terms.Aggregate(Ball.Zero, (sum, term) => sum + term);

    public static Ball Dot(this Ball[] x, Ball[] y) => x.Zip(y, (left, right) => left * right).Sum();

    public static Ball[] Elementwise(this Ball[] x, Ball[] y) => Vector(x.Length, i => x[i] * y[i]);

    public static Ball[] Times(this Ball[][] matrix, Ball[] x) => Array.ConvertAll(matrix, row => row.Dot(x));

    public static Ball[] Times(this Ball[] row, Ball[][] matrix) =>
        Vector(row.Length, j => row.Select((entry, i) => entry * matrix[i][j]).Sum());

    public static Ball[][] Times(this Ball[][] left, Ball[][] right) => Array.ConvertAll(left, row => row.Times(right));

    /// <summary>The two vectors cannot be told apart.</summary>
    public static bool Matches(this Ball[] x, Ball[] y) => x.Zip(y).All(pair => (pair.First - pair.Second).IsZero);
}
