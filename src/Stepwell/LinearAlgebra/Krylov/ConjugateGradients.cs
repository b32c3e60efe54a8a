using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), for a symmetric positive definite matrix and
/// preconditioner. It judges the error as <see cref="Gmres"/> does, but keeps four vectors and never restarts.
/// </summary>
internal sealed class ConjugateGradients(VectorSpace space)
{
    private const int MaxIterations = 200;

    private readonly AlignedArray x = new(space.Length), residual = new(space.Length);
    private readonly AlignedArray direction = new(space.Length), work = new(space.Length);

    public long Iterations { get; private set; }

    /// <summary>
    /// As <see cref="Gmres.Solve"/>. It also fails, and leaves b as it is, if either is not definite.
    /// </summary>
    public bool Solve(
        ILinearOperator matrix, ILinearOperator preconditioner, AlignedArray b, AlignedArray weights, double tolerance)
    {
        preconditioner.Apply(b, direction);
        double first = space.Norm(direction, weights), energy = space.Dot(b, direction), amplification = 1;
        if (first <= Gmres.Negligible * tolerance)
        {
            space.Copy(direction, b);
            return true;
        }

        for (int k = 0; k < MaxIterations && energy > 0; k++)
        {
            matrix.Apply(direction, work);
            double step = energy / space.Dot(direction, work);
            if (!(step > 0))
            {
                return false;
            }

            Iterations++;
            space.Combine(x, k == 0 ? default : x, [step], [direction]);
            space.Combine(residual, k == 0 ? b : residual, [-step], [work]);
            preconditioner.Apply(residual, work);

            // A step length is one over a Rayleigh quotient, so the norm of the inverse is at least as large.
            amplification = Math.Max(amplification, step);
            if (space.Norm(work, weights) <= Math.Max(tolerance / amplification, Gmres.RoundingFloor * first))
            {
                space.Copy(x, b);
                return true;
            }

            double next = space.Dot(residual, work);
            space.Combine(direction, work, [next / energy], [direction]);
            energy = next;
        }

        return false;
    }
}
