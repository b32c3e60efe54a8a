using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Restarted GMRES (Saad and Schultz, 1986), preconditioned from the left and run in the inner product of the error
/// weights, so that the residual it minimises estimates the error that the step's tests see.
/// </summary>
internal sealed class Gmres(VectorSpace space, int restart = 20)
{
    /// <summary>A first residual this far under the tolerance is trusted even from a weak preconditioner.</summary>
    public const double Negligible = 1e-3;

    /// <summary>Rounding keeps the residual from falling further than by this factor.</summary>
    public const double RoundingFloor = 1e-14;

    private const int MaxCycles = 10;

    private readonly KrylovBasis basis = new(space, restart + 1);
    private readonly HessenbergLeastSquares projected = new(restart);
    private readonly AlignedArray solution = new(space.Length);
    private readonly AlignedArray product = new(space.Length);

    public long Iterations { get; private set; }

    /// <summary>
    /// Overwrites b with x, starting from zero. If the weighted root mean square error does not get under the
    /// tolerance, it leaves b as it is and returns false. Without a preconditioner the residual stands for the error,
    /// so scale the matrix to be near I.
    /// </summary>
    public bool Solve(
        ILinearOperator matrix, ILinearOperator? preconditioner, AlignedArray b, AlignedArray weights, double tolerance)
    {
        Precondition(preconditioner, b, basis[0]);
        double residual = space.Norm(basis[0], weights);
        if (residual <= Negligible * tolerance)
        {
            space.Copy(basis[0], b);
            return true;
        }

        double floor = RoundingFloor * residual, amplification = 1;
        for (int cycle = 0; cycle < MaxCycles && double.IsFinite(residual); cycle++)
        {
            space.Scale(1 / residual, basis[0], basis[0]);
            projected.Start(residual);
            bool isConverged = false;
            while (!isConverged && projected.Count < restart && double.IsFinite(projected.Residual))
            {
                Extend(matrix, preconditioner, weights);

                // The error is the residual times up to the norm of the inverse, which is at least |x| / |b|.
                amplification = Math.Max(amplification, projected.SolutionNorm / residual);
                isConverged = projected.Residual <= Math.Max(tolerance / amplification, floor);
            }

            if (!double.IsFinite(amplification) || !(isConverged || projected.Residual < 0.9 * residual))
            {
                return false;
            }

            AlignedArray earlier = cycle == 0 ? default : solution;
            space.Combine(isConverged ? b : solution, earlier, projected.Solution, basis.Vectors);
            if (isConverged)
            {
                return true;
            }

            matrix.Apply(solution, product);
            space.Combine(product, b, [-1], [product]);
            Precondition(preconditioner, product, basis[0]);
            residual = space.Norm(basis[0], weights);
        }

        return false;
    }

    private void Extend(ILinearOperator matrix, ILinearOperator? preconditioner, AlignedArray weights)
    {
        int k = projected.Count;
        matrix.Apply(basis[k], preconditioner is null ? basis[k + 1] : product);
        preconditioner?.Apply(product, basis[k + 1]);
        basis.Orthonormalize(k + 1, weights, projected.NextColumn);
        projected.AddColumn();
        Iterations++;
    }

    private void Precondition(ILinearOperator? preconditioner, AlignedArray x, AlignedArray result)
    {
        if (preconditioner is null)
        {
            space.Copy(x, result);
        }
        else
        {
            preconditioner.Apply(x, result);
        }
    }
}
