using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Solves (A + iB)(x + iy) = f + ig as a real system of twice the size. The preconditioner is [A, -B; B, A + 2B]
/// (Axelsson and Kucherov, 2000): it takes two solves with the real A + B, and for positive definite A and B it
/// leaves the eigenvalues between 1/2 and 1.
/// </summary>
internal sealed class ComplexKrylovSolver : ComplexLinearSolver
{
    private readonly VectorSpace space, entrySpace, pairSpace;
    private readonly SlicedMatrix sumOfParts, imaginaryPart;
    private readonly PreconditionerChoice inverseOfSum;
    private readonly Gmres gmres;
    private readonly ILinearOperator matrix, preconditioner;
    private readonly AlignedArray sum, pair, pairWeights, scratch, ones;

    // -1 where B is negative: the same steps then serve for the conjugate system.
    private double sign;

    public ComplexKrylovSolver(LinearSolverPlan plan, VectorSpace space)
    {
        (this.space, sumOfParts, imaginaryPart) = (space, plan.CreateMatrix(space), plan.CreateMatrix(space));
        SparsityPattern pattern = sumOfParts.Pattern;
        inverseOfSum = new PreconditionerChoice(plan.Preconditioners(sumOfParts, space), space);
        (sum, scratch, ones) = (new(pattern.Count), new(space.Length), new(space.Length));
        ones.Span.Fill(1);
        entrySpace = new VectorSpace(pattern.Count, space.Workers, null);
        pairSpace = new VectorSpace(scratch.PaddedLength + space.Length, space.Workers, space.Distribution);
        (pair, pairWeights) = (new(pairSpace.Length), new(pairSpace.Length));
        gmres = new Gmres(pairSpace);
        (matrix, preconditioner) = (new Operator(Multiply), new Operator(Precondition));
    }

    public override bool Factor(AlignedArray real, AlignedArray imaginary)
    {
        imaginaryPart.Load(imaginary);
        imaginaryPart.Apply(ones, scratch);
        sign = space.Dot(ones, scratch) < 0 ? -1 : 1;
        entrySpace.Combine(sum, real, [sign], [imaginary]);
        sumOfParts.Load(sum);
        return inverseOfSum.Update(sum);
    }

    public override bool Solve(AlignedArray real, AlignedArray imaginary, AlignedArray weights, double tolerance)
    {
        space.Copy(real, Re(pair));
        space.Copy(imaginary, Im(pair));
        space.Copy(weights, Re(pairWeights));
        space.Copy(weights, Im(pairWeights));
        bool isConverged;
        do
        {
            Iterations = gmres.Iterations;
            isConverged = gmres.Solve(matrix, preconditioner, pair, pairWeights, tolerance);
        }
        while ((isConverged || double.IsFinite(pairSpace.Norm(pair, pairWeights)))
            && inverseOfSum.ShouldRetry(gmres.Iterations - Iterations, isConverged));

        space.Copy(Re(pair), real);
        space.Copy(Im(pair), imaginary);
        Iterations = gmres.Iterations;
        return isConverged;
    }

    public override void Reset() => inverseOfSum.Reset();

    public override void Persist(Archive archive, AlignedArray real, AlignedArray imaginary)
    {
        inverseOfSum.Persist(archive);
        base.Persist(archive, real, imaginary);
        inverseOfSum.PersistFailures(archive);
    }

    private AlignedArray Re(AlignedArray z) => z.Slice(0, space.Length);

    private AlignedArray Im(AlignedArray z) => z.Slice(scratch.PaddedLength, space.Length);

    // A x - B y = (A + B) x - B (x + y), and A y + B x = (A + B) y + B (x - y).
    private void Multiply(AlignedArray z, AlignedArray result)
    {
        sumOfParts.Apply(Re(z), Re(result));
        space.Combine(scratch, [-sign, -1], [Re(z), Im(z)]);
        imaginaryPart.AddProduct(scratch, Re(result));
        sumOfParts.Apply(Im(z), Im(result));
        space.Combine(scratch, Re(z), [-sign], [Im(z)]);
        imaginaryPart.AddProduct(scratch, Im(result));
    }

    // (A + B)(x + y) = f + g, then (A + B) y = g - B (x + y).
    private void Precondition(AlignedArray z, AlignedArray result)
    {
        space.Combine(scratch, Re(z), [sign], [Im(z)]);
        inverseOfSum.Apply(scratch, Re(result));
        imaginaryPart.Apply(Re(result), scratch);
        space.Combine(scratch, Im(z), [-1], [scratch]);
        inverseOfSum.Apply(scratch, Im(result));
        space.AddScaled(-sign, Im(result), Re(result));
    }

    private sealed class Operator(Action<AlignedArray, AlignedArray> apply) : ILinearOperator
    {
        public void Apply(AlignedArray x, AlignedArray result) => apply(x, result);
    }
}
