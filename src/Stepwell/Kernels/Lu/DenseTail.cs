using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// The last block of a real elimination, where so much has filled in that SIMD on all entries beats indexing the
/// nonzero ones. It is factored as W = (I - L) (I - U) R⁻¹, by panels of four columns.
/// </summary>
/// <param name="size">The order of the block, a multiple of 8.</param>
/// <param name="upper">
/// U by columns, followed by L. Each is a full square with zeros where the other has its entries, so that a vector can
/// overlap the diagonal. Before factoring, U's place holds -W.
/// </param>
internal readonly unsafe struct DenseTail<T>(nint size, double* upper)
    where T : unmanaged, ILanes<T>
{
    private const int Panel = 4;

    private double* Lower => upper + (size * size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double* reciprocals)
    {
        for (nint j = 0; j < size; j += Panel)
        {
            for (nint k = 0; k < j; k += Panel)
            {
                UpdatePanel(upper + (j * size), k);
            }

            for (nint column = j; column < j + Panel; column++)
            {
                reciprocals[column] = FinishColumn(column, j);
            }
        }
    }

    /// <summary>Solves in place, but for the last scaling by the reciprocal pivots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* x)
    {
        for (nint k = 0; k < size; k += Panel)
        {
            double* columns = Lower + (k * size);
            Weights weights = Substitute(x + k, 1, columns + k, size);
            for (nint i = k & -T.Count; i < size; i += T.Count)
            {
                weights.AddTo(x + i, Load(columns + i, size));
            }
        }

        for (nint k = size - 1; k > 0; k -= Panel)
        {
            double* columns = upper + (k * size);
            Weights weights = Substitute(x + k, -1, columns + k, -size);
            for (nint i = k & -T.Count; i >= 0; i -= T.Count)
            {
                weights.AddTo(x + i, Load(columns + i, -size));
            }
        }
    }

    /// <summary>The four unknowns of a panel, from its triangle on the diagonal, going down or up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Weights Substitute(double* x, nint down, double* corner, nint across)
    {
        double a = *x, b = double.MultiplyAddEstimate(corner[down], a, x[down]);
        double c = double.MultiplyAddEstimate(corner[2 * down], a, x[2 * down]);
        double d = double.MultiplyAddEstimate(corner[3 * down], a, x[3 * down]);
        c = double.MultiplyAddEstimate(corner[across + (2 * down)], b, c);
        d = double.MultiplyAddEstimate(corner[across + (3 * down)], b, d);
        d = double.MultiplyAddEstimate(corner[(2 * across) + (3 * down)], c, d);
        return new Weights(T.All(a), T.All(b), T.All(c), T.All(d));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Weights Load(double* first, nint across) =>
        new(*(T*)first, *(T*)(first + across), *(T*)(first + (2 * across)), *(T*)(first + (3 * across)));

    /// <summary>Applies the four pivots from k on to four columns: sixteen multiply-adds for eight loads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdatePanel(double* first, nint k)
    {
        nint n = size;
        double* columns = Lower + (k * n), second = first + n, third = second + n, fourth = third + n;
        Weights a = Substitute(first + k, 1, columns + k, n), b = Substitute(second + k, 1, columns + k, n);
        Weights c = Substitute(third + k, 1, columns + k, n), d = Substitute(fourth + k, 1, columns + k, n);
        for (nint i = k & -T.Count; i < n; i += T.Count)
        {
            Weights factors = Load(columns + i, n);
            a.AddTo(first + i, factors);
            b.AddTo(second + i, factors);
            c.AddTo(third + i, factors);
            d.AddTo(fourth + i, factors);
        }
    }

    /// <summary>Applies the earlier pivots of a column's own panel, and divides it between L and U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FinishColumn(nint j, nint panel)
    {
        nint n = size;
        double* column = upper + (j * n), below = Lower + (j * n);
        for (nint k = panel; k < j; k++)
        {
            T weight = T.All(column[k]);
            double* earlier = Lower + (k * n);
            for (nint i = k & -T.Count; i < n; i += T.Count)
            {
                *(T*)(column + i) = T.MultiplyAdd(*(T*)(earlier + i), weight, *(T*)(column + i));
            }
        }

        double reciprocal = -1 / column[j];
        nint diagonal = j & -T.Count;
        for (nint i = 0; i < n; i += T.Count)
        {
            *(T*)((i <= diagonal ? column : below) + i) = *(T*)(column + i) * T.All(reciprocal);
        }

        for (nint i = j + 1; i < diagonal + T.Count; i++)
        {
            (below[i], column[i]) = (column[i], 0);
        }

        // A solve reads as far as the end of the panel, which a narrow vector does not reach.
        for (nint i = j; i < panel + Panel; i++)
        {
            column[i] = 0;
        }

        return reciprocal;
    }

    private readonly struct Weights(T a, T b, T c, T d)
    {
        private readonly T a = a, b = b, c = c, d = d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(double* target, Weights factors)
        {
            T half = T.MultiplyAdd(factors.b, b, T.MultiplyAdd(factors.a, a, *(T*)target));
            *(T*)target = T.MultiplyAdd(factors.d, d, T.MultiplyAdd(factors.c, c, half));
        }
    }
}
