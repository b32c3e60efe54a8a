namespace Stepwell.Cli.Plots;

/// <summary>Contour lines by marching squares, in the form of <see cref="HeatMap.Outlines"/>.</summary>
internal static class Contours
{
    /// <summary>
    /// The contours of a field that is laid out as for a <see cref="HeatMap"/>, at its cells' centres.
    /// </summary>
    public static (double[] X, double[] Y) OfCells(
        double[] values, int columns, (double, double) x, (double, double) y, IEnumerable<double> levels) =>
        Of(values, Centres(x, columns), Centres(y, values.Length / columns), levels);

    /// <summary>Short pieces with NaN between them. A square with a corner that is not finite has none.</summary>
    /// <param name="values">Row after row: x varies fastest.</param>
    /// <param name="x">Where each column stands.</param>
    /// <param name="y">Where each row stands.</param>
    /// <param name="levels">The values along the lines.</param>
    public static (double[] X, double[] Y) Of(double[] values, double[] x, double[] y, IEnumerable<double> levels)
    {
        List<(double X, double Y)> points = [];
        foreach (double level in levels)
        {
            Corner At(int row, int column) => new(x[column], y[row], values[(row * x.Length) + column] - level);
            for (int j = 0; j < y.Length - 1; j++)
            {
                for (int i = 0; i < x.Length - 1; i++)
                {
                    Cross([At(j, i), At(j, i + 1), At(j + 1, i + 1), At(j + 1, i)], points);
                }
            }
        }

        return ([.. points.Select(point => point.X)], [.. points.Select(point => point.Y)]);
    }

    private static double[] Centres((double From, double To) edges, int count) =>
        [.. Enumerable.Range(0, count).Select(i => edges.From + ((i + 0.5) * (edges.To - edges.From) / count))];

    private static void Cross(ReadOnlySpan<Corner> square, List<(double X, double Y)> points)
    {
        double sum = square[0].Excess + square[1].Excess + square[2].Excess + square[3].Excess;
        if (!double.IsFinite(sum))
        {
            return;
        }

        // Crossings pair up in their order around the square. At a saddle, the start decides which two corners they
        // cut off: those on the other side of the level than the mean.
        int start = square[0].IsAbove == sum > 0 ? 0 : 1;
        for (int side = start; side < start + 4; side++)
        {
            (Corner a, Corner b) = (square[side % 4], square[(side + 1) % 4]);
            if (a.IsAbove != b.IsAbove)
            {
                double share = a.Excess / (a.Excess - b.Excess);
                points.Add((double.Lerp(a.X, b.X, share), double.Lerp(a.Y, b.Y, share)));
                if (points.Count % 3 == 2)
                {
                    points.Add((double.NaN, double.NaN));
                }
            }
        }
    }

    private readonly record struct Corner(double X, double Y, double Excess)
    {
        public bool IsAbove => Excess > 0;
    }
}
