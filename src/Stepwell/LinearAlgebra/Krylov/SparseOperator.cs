using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The product with a sparse matrix. It reads the values as they are at each call.</summary>
internal sealed unsafe class SparseOperator(SparsityPattern pattern, AlignedArray values, VectorSpace space)
    : ILinearOperator
{
    public void Apply(AlignedArray x, AlignedArray result) =>
        space.Run(new Product(pattern, values.Pointer, x.Pointer, result.Pointer));

    private readonly struct Product(SparsityPattern pattern, double* values, double* x, double* result) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            fixed (int* starts = pattern.RowStarts, columns = pattern.Columns)
            {
                for (nint row = start, last = Math.Min(end, pattern.Size); row < last; row++)
                {
                    double sum = 0;
                    for (nint k = starts[row], rowEnd = starts[row + 1]; k < rowEnd; k++)
                    {
                        sum += values[k] * x[columns[k]];
                    }

                    result[row] = sum;
                }
            }

            return 0;
        }
    }
}
