using Stepwell;

namespace ReactionDiffusion;

/// <summary>
/// The Brusselator, two reacting and diffusing species, in a closed unit cube of n × n × n cells. A slab is some of the
/// cube's planes, or all of them. The two species of a cell lie side by side.
/// </summary>
internal sealed class Slab(int n, int firstPlane, int planes)
{
    private const double A = 1, B = 3.4, Diffusivity = 0.1;

    public int PlaneSize => 2 * n * n;

    public int Size => planes * PlaneSize;

    /// <summary>A ball rich in the first species, off the centre.</summary>
    public double[] InitialState()
    {
        double[] y = new double[Size];
        for (int cell = 0; cell < Size / 2; cell++)
        {
            double Offset(int index, double centre) => Math.Pow(((index + 0.5) / n) - centre, 2);
            (int i, int j, int k) = (cell % n, cell / n % n, firstPlane + (cell / n / n));
            double distance = Offset(i, 0.3) + Offset(j, 0.6) + Offset(k, 0.4);
            (y[2 * cell], y[(2 * cell) + 1]) = (distance < 0.09 ? 3 * A : A, B / A);
        }

        return y;
    }

    /// <summary>A state touches the other species in its cell, and its own in the six cells around.</summary>
    public SparsityPattern Sparsity() => new(Size,
        from row in Enumerable.Range(0, Size)
        from column in Neighbours(row).Append(row).Append(row ^ 1)
        select (row, column));

    /// <summary>The right side, given the planes just outside the slab. They are empty where there is a wall.</summary>
    public void Rates(ReadOnlySpan<double> y, ReadOnlySpan<double> below, ReadOnlySpan<double> above, Span<double> dy)
    {
        for (int k = 0; k < planes; k++)
        {
            // Nothing flows through a wall, as if the same values lay beyond it.
            ReadOnlySpan<double> plane = PlaneOf(y, k);
            ReadOnlySpan<double> down = k > 0 ? PlaneOf(y, k - 1) : below.IsEmpty ? plane : below;
            ReadOnlySpan<double> up = k < planes - 1 ? PlaneOf(y, k + 1) : above.IsEmpty ? plane : above;
            Diffuse(plane, down, up, dy.Slice(k * PlaneSize, PlaneSize));
        }

        for (int i = 0; i < Size; i += 2)
        {
            double u = y[i], v = y[i + 1], conversion = (u * u * v) - (B * u);
            dy[i] += A - u + conversion;
            dy[i + 1] -= conversion;
        }
    }

    /// <summary>The slab's share of the cube's mean of the first species.</summary>
    public double Mean(double[] y) => y.Where((_, i) => i % 2 == 0).Sum() / n / n / n;

    private ReadOnlySpan<double> PlaneOf(ReadOnlySpan<double> y, int k) => y.Slice(k * PlaneSize, PlaneSize);

    private void Diffuse(
        ReadOnlySpan<double> plane, ReadOnlySpan<double> down, ReadOnlySpan<double> up, Span<double> dy)
    {
        int line = 2 * n;
        for (int j = 0, at = 0; j < n; j++)
        {
            for (int i = 0; i < line; i++, at++)
            {
                double around = down[at] + up[at]
                    + plane[i >= 2 ? at - 2 : at] + plane[i < line - 2 ? at + 2 : at]
                    + plane[j > 0 ? at - line : at] + plane[j < n - 1 ? at + line : at];
                dy[at] = Diffusivity * n * n * (around - (6 * plane[at]));
            }
        }
    }

    private IEnumerable<int> Neighbours(int state)
    {
        foreach ((int stride, int length) in new[] { (2, n), (2 * n, n), (PlaneSize, planes) })
        {
            if (state / stride % length > 0)
            {
                yield return state - stride;
            }

            if (state / stride % length < length - 1)
            {
                yield return state + stride;
            }
        }
    }
}
