using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Solves with the true derivative of the stage equations, each stage with its own Jacobian, by GMRES. The iteration
/// matrix, which has one J for all stages and may be old, is the preconditioner.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class TangentSolver : ILinearOperator
{
    // The relative error of a solve with the preconditioner: a share of that of GMRES, within these limits.
    private const double InnerShare = 0.1, TightestInner = 1e-10, LoosestInner = 1e-3;

    private readonly SolveContext context;
    private readonly StageStack stack;
    private readonly IterationMatrix matrix;
    private readonly Linearization[] jacobians;
    private readonly ILinearOperator[] products;
    private readonly Gmres gmres;
    private readonly AlignedArray weights;
    private readonly double paddingFactor;
    private double shift, innerTolerance;
    private bool innerSolvesConverge;

    public TangentSolver(StageStack stack, IterationMatrix matrix)
    {
        (context, this.stack, this.matrix) = (matrix.Jacobian.Context, stack, matrix);
        jacobians = Array.ConvertAll(stack.Coupling, _ => new Linearization(matrix.Jacobian.System));
        products = Array.ConvertAll(jacobians, jacobian => jacobian.CreateOperator());
        var space = new VectorSpace(stack.Length, context.Space.Workers, context.Space.Distribution);
        (gmres, weights) = (new Gmres(space), stack.NewVector());

        // The mean in that space also counts the zeros between the stages.
        paddingFactor = Math.Sqrt((double)space.GlobalLength / (stack.Count * context.Space.GlobalLength));
    }

    /// <summary>The iterations that the last solve took.</summary>
    public long Effort { get; private set; }

    public void MoveTo(double newShift, AlignedArray y)
    {
        shift = newShift;
        for (int i = 0; i < stack.Count; i++)
        {
            jacobians[i].Update(stack.Times[i], stack.Stage(y, i));
            context.Space.Scale(paddingFactor, context.Weights, stack.Stage(weights, i));
        }
    }

    /// <summary>Overwrites b with the solution.</summary>
    public bool Solve(AlignedArray b, double tolerance)
    {
        if (!matrix.Solve(b, ConvergenceTest.LinearShare * tolerance))
        {
            return false;
        }

        // GMRES applies the operator to vectors of length 1.
        double relativeTolerance = tolerance / (stack.Norm(b) + double.Epsilon);
        innerTolerance = Math.Clamp(InnerShare * relativeTolerance, TightestInner, LoosestInner);
        innerSolvesConverge = true;
        long before = gmres.Iterations;
        bool converged = gmres.Solve(this, null, b, weights, tolerance);
        Effort = gmres.Iterations - before;
        context.Counters.LinearIterations += Effort;
        return converged && innerSolvesConverge;
    }

    void ILinearOperator.Apply(AlignedArray x, AlignedArray result)
    {
        for (int i = 0; i < stack.Count; i++)
        {
            products[i].Apply(stack.Stage(x, i), stack.Slope(i, result));
        }

        stack.Couple(shift, x, result);
        stack.Scale(-1, result, result);
        innerSolvesConverge &= matrix.Solve(result, innerTolerance);
    }
}
