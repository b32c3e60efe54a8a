using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Vectors that are orthonormal in the weighted mean inner product. Classical Gram-Schmidt takes all products, the new
/// vector's own included, in one pass and one sum over processes.
/// </summary>
internal sealed unsafe class KrylovBasis(VectorSpace space, int capacity)
{
    /// <summary>If less than this share of a squared length is left, Pythagoras has lost too many digits.</summary>
    private const double Cancellation = 1e-9;

    /// <summary>Longer vectors are allocated when first used: a good preconditioner needs few of them.</summary>
    private const int PreallocatedLength = 100_000;

    private readonly AlignedArray[] vectors =
        space.Length <= PreallocatedLength ? AlignedArray.Many(capacity, space.Length) : new AlignedArray[capacity];

    private readonly double[] coefficients = new double[capacity];

    // A row for each thread, far enough apart to share no cache line.
    private readonly AlignedArray[] partialProducts = AlignedArray.Many(space.Parts, capacity);

    // Each single pass magnifies the basis's lack of orthogonality, so the shares that were left multiply.
    private double shareLeft;

    public ReadOnlySpan<AlignedArray> Vectors => vectors;

    public AlignedArray this[int index] =>
        vectors[index].Pointer is null ? vectors[index] = new(space.Length) : vectors[index];

    /// <summary>Makes vector k orthonormal to the earlier ones, and gives its old coordinates in all k + 1.</summary>
    public void Orthonormalize(int k, AlignedArray weights, Span<double> coordinates)
    {
        coordinates.Clear();
        for (int pass = 0; pass < 2; pass++)
        {
            Span<double> products = ProductsWith(k, weights);
            double left = products[k];
            for (int j = 0; j < k; j++)
            {
                coordinates[j] += products[j];
                left -= products[j] * products[j];
            }

            shareLeft = (k == 1 ? 1 : shareLeft) * Math.Max(left / products[k], 0);
            bool isFinal = pass == 1 || shareLeft > Cancellation;
            coordinates[k] = Math.Sqrt(Math.Max(left, 0));
            double scale = isFinal && left > 0 ? 1 / coordinates[k] : 1;
            for (int j = 0; j <= k; j++)
            {
                coefficients[j] = j < k ? -scale * products[j] : scale;
            }

            space.Combine(vectors[k], coefficients.AsSpan(0, k + 1), vectors);
            if (isFinal)
            {
                return;
            }
        }
    }

    private Span<double> ProductsWith(int k, AlignedArray weights)
    {
        space.RunInLanes(new ProductsLoop(space, vectors, k, weights.Pointer, partialProducts));
        Span<double> products = partialProducts[0].Span[..(k + 1)];
        for (int j = 0; j <= k; j++)
        {
            for (int part = 1; part < partialProducts.Length; part++)
            {
                products[j] += partialProducts[part][j];
            }

            products[j] /= space.GlobalLength;
        }

        space.Distribution?.Sum(products);
        return products;
    }

    private readonly struct ProductsLoop(
        VectorSpace space, AlignedArray[] vectors, int k, double* weights, AlignedArray[] results) : ILaneLoop
    {
        /// <summary>A stretch of the new vector that stays in the first cache while the others stream past.</summary>
        private const int Stretch = 1024;

        [SkipLocalsInit]
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            Span<double> products = results[space.PartAt((int)start)].Span[..(k + 1)];
            products.Clear();
            double* weighted = stackalloc double[Stretch];
            for (nint first = start; first < end; first += Stretch)
            {
                nint length = Math.Min(Stretch, end - first);
                double* newest = vectors[k].Pointer + first;
                for (int i = 0; i < length; i += V.Count)
                {
                    V weight = V.Load(weights + first + i);
                    (V.Load(newest + i) * weight * weight).Store(weighted + i);
                }

                for (int j = 0; j <= k; j++)
                {
                    products[j] += new DotLoop(weighted, vectors[j].Pointer + first).Run<V>(0, length);
                }
            }

            return 0;
        }
    }
}
