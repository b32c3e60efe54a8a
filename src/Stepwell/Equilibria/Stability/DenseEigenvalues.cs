using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>All eigenvalues of one small matrix after another, in memory that grows with them.</summary>
internal sealed class DenseEigenvalues
{
    private SmallPencil pencil = new(0);
    private int capacity;

    public Complex[] Of(int size, Func<int, int, double> entry)
    {
        if (size > capacity)
        {
            pencil = new SmallPencil(capacity = Math.Max(size, 2 * capacity));
        }

        pencil.Clear(size);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                pencil.J(row, column) = entry(row, column);
            }
        }

        return pencil.OfJ().ToArray();
    }
}
