using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// B, the inverse of the part of a matrix A that stays on one point, where the stiff reactions are. A diagonal entry
/// is first raised to the sum of its row's links to other points, which keeps the eigenvalues of B A under 2.
/// </summary>
internal sealed unsafe class PointInverse(GridStructure grid, HaloCoupling? halo, VectorSpace space)
{
    /// <summary>
    /// Fields are weakly coupled if that takes no more than this share of each row's diagonal dominance.
    /// </summary>
    private const double WeakCoupling = 0.7;

    private readonly AlignedArray linkSums = new(space.Length);
    private readonly double[] radii = new double[space.Parts];
    private readonly SlicedMatrix? blocks = grid.Blocks is null ? null : new(grid.Blocks, space);

    /// <summary>The diagonal of B.</summary>
    public AlignedArray Diagonal { get; } = new(space.Length);

    /// <summary>B, or null while the fields are coupled so weakly that its diagonal will do.</summary>
    public SlicedMatrix? Blocks { get; private set; }

    /// <summary>The eigenvalues of B A are at most about this far above 1.</summary>
    public double Radius { get; private set; }

    /// <summary>False if a block is singular or an entry is not finite.</summary>
    public bool Update(AlignedArray values)
    {
        double coupledRows = space.Run(new RowLoop(this, values.Pointer));
        Blocks = coupledRows > 0 ? blocks : null;
        bool isInverted = Blocks is null ? coupledRows == 0 : space.Run(new BlockLoop(this, values.Pointer)) == 0;
        Radius = 0;
        foreach (double radius in radii)
        {
            Radius = Math.Max(Radius, radius);
        }

        return isInverted;
    }

    private static double Raise(double diagonal, double linkSum) =>
        Math.Abs(diagonal) >= linkSum ? diagonal : Math.CopySign(linkSum, diagonal);

    /// <summary>Gauss-Jordan elimination in place, with partial pivoting.</summary>
    private static bool Invert(double* a, int size, int* swaps)
    {
        for (int k = 0; k < size; k++)
        {
            double* pivotRow = a + (k * size);
            swaps[k] = k;
            for (int i = k + 1; i < size; i++)
            {
                swaps[k] = Math.Abs(a[(i * size) + k]) > Math.Abs(a[(swaps[k] * size) + k]) ? i : swaps[k];
            }

            Swap(pivotRow, a + (swaps[k] * size), size, 1);
            double inverse = 1 / pivotRow[k];
            if (!double.IsNormal(inverse))
            {
                return false;
            }

            pivotRow[k] = 1;
            for (int j = 0; j < size; j++)
            {
                pivotRow[j] *= inverse;
            }

            for (double* row = a; row < a + (size * size); row += size)
            {
                if (row != pivotRow)
                {
                    (double factor, row[k]) = (row[k], 0);
                    Columns<RealScalar>.Add((RealScalar*)row, size, (RealScalar*)pivotRow, new(-factor));
                }
            }
        }

        for (int k = size - 1; k >= 0; k--)
        {
            Swap(a + k, a + swaps[k], size, size);
        }

        return true;
    }

    private static void Swap(double* a, double* b, int count, int stride)
    {
        for (int i = 0; a != b && i < count * stride; i += stride)
        {
            (a[i], b[i]) = (b[i], a[i]);
        }
    }

    /// <summary>Counts the rows for which the diagonal will not do. NaN if an entry is not finite.</summary>
    private double InvertDiagonal(double* values, int start, int end)
    {
        double radius = 0, total = 0;
        int coupledRows = 0;
        fixed (int* starts = grid.Pattern.RowStarts, diagonals = grid.Diagonals)
        fixed (bool* isLocal = grid.IsLocal)
        {
            for (int row = start, last = Math.Min(end, space.Length); row < last; row++)
            {
                double linkSum = halo?.SumsOf(row).Absolute ?? 0, localSum = 0;
                double diagonal = diagonals[row] < 0 ? 0 : values[diagonals[row]];
                for (nint k = starts[row], rowEnd = starts[row + 1]; k < rowEnd; k++)
                {
                    if (isLocal[k])
                    {
                        localSum += Math.Abs(values[k]);
                    }
                    else
                    {
                        linkSum += Math.Abs(values[k]);
                    }
                }

                double raised = Raise(diagonal, linkSums[row] = linkSum), coupling = localSum - Math.Abs(diagonal);
                coupledRows += raised == 0 || coupling > WeakCoupling * (Math.Abs(raised) - linkSum) ? 1 : 0;
                radius = double.MaxNative(radius, (linkSum + coupling) * Math.Abs(Diagonal[row] = 1 / raised));
                total += linkSum + localSum;
            }
        }

        radii[space.PartAt(start)] = radius;
        return double.IsFinite(total) ? coupledRows : double.NaN;
    }

    private bool InvertBlocks(double* values, int start, int end)
    {
        FieldLayout layout = grid.Fields;
        int size = layout.Fields;
        double* block = stackalloc double[size * size];
        int* swaps = stackalloc int[size];
        double radius = 0;
        for (int point = start / size; point < Math.Min(end / size, layout.Points); point++)
        {
            for (int i = 0; i < size; i++)
            {
                int row = layout.IndexOf(point, i);
                for (int j = 0; j < size; j++)
                {
                    block[(i * size) + j] = grid.BlockEntries[(row * size) + j] is >= 0 and int k ? values[k] : 0;
                }

                block[(i * size) + i] = Raise(block[(i * size) + i], linkSums[row]);
            }

            if (!Invert(block, size, swaps))
            {
                return false;
            }

            for (int i = 0; i < size; i++)
            {
                int row = layout.IndexOf(point, i);
                for (int j = 0; j < size; j++)
                {
                    Blocks![(row * size) + j] = block[(i * size) + j];
                }

                radius = double.MaxNative(radius, linkSums[row] * Math.Abs(Diagonal[row] = block[(i * size) + i]));
            }
        }

        radii[space.PartAt(start)] = radius;
        return true;
    }

    private readonly struct RowLoop(PointInverse owner, double* values) : IVectorLoop
    {
        public double Run(int start, int end) => owner.InvertDiagonal(values, start, end);
    }

    private readonly struct BlockLoop(PointInverse owner, double* values) : IVectorLoop
    {
        public double Run(int start, int end) => owner.InvertBlocks(values, start, end) ? 0 : 1;
    }
}
