using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// The linear model of the stage equations with which Newton's method solves, and what of it is kept.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class NewtonModel
{
    private const int LongestAdaptiveUse = 20;

    // A preconditioner is renewed once a solve takes more iterations than this.
    private const int MostKrylovEffort = 5;

    // The drift of the shift up to which the factors serve as the model, and as a preconditioner.
    private const double ModelDrift = 1e-3, PreconditionerDrift = 0.3;

    // From this many iterations on, a chord costs more Krylov iterations than a tangent in each (the density current).
    private const int CurvedIterations = 4;

    private readonly StageStack stack;
    private readonly IterationMatrix matrix;
    private readonly Linearization jacobian;
    private readonly SolveContext context;
    private readonly bool isLinear, isInexact, isAlwaysTangent, matrixCanBeTangent, mayTurnInexact;
    private TangentSolver? tangent;
    private Memory memory;
    private bool isCurved;

    public NewtonModel(StageStack stack, IterationMatrix matrix)
    {
        (this.stack, this.matrix, jacobian) = (stack, matrix, matrix.Jacobian);
        (context, isLinear) = (jacobian.Context, jacobian.System.IsLinear);
        IsDirect = (matrix as CoupledIterationMatrix)?.IsDirect ?? matrix.IsExact;
        isInexact = context.Options.Newton == NewtonKind.Inexact;
        matrixCanBeTangent = stack.Count == 1 && !(isInexact && IsDirect);
        isAlwaysTangent = isInexact || (context.Options.Newton == NewtonKind.Full && !isLinear);
        tangent = isAlwaysTangent && !matrixCanBeTangent ? new TangentSolver(stack, matrix) : null;
        mayTurnInexact = context is { Options.Newton: NewtonKind.Auto, IsFixedStep: true }
            && jacobian.Structure is null && stack.Count == 1 && !isLinear && !IsDirect;
        RenewalCost = RenewalPolicy.InDampedIterations(jacobian, stack.Count);
    }

    /// <summary>
    /// The user's choice. Without one, equations that bend much within a step are solved inexactly if J is only
    /// applied, since a new J then costs next to nothing.
    /// </summary>
    public NewtonKind Kind => isCurved ? NewtonKind.Inexact : context.Options.Newton;

    /// <summary>Whether it was last made as the true derivative.</summary>
    public bool IsTangent { get; private set; }

    /// <summary>Whether one exact solve would leave work to do, so that a rough one is enough.</summary>
    public bool NeedsIteration => !isLinear;

    /// <summary>Whether the matrix is solved with by elimination.</summary>
    public bool IsDirect { get; }

    /// <summary>Whether <see cref="Solve"/> ignores its tolerance.</summary>
    public bool SolvesExactly => IsDirect && !UsesTangentSolver;

    /// <summary>What <see cref="Renew"/> costs, in iterations.</summary>
    public double RenewalCost { get; }

    private bool UsesTangentSolver => IsTangent && !matrixCanBeTangent;

    /// <summary>Whether one solve gives the solution of the equations with this shift.</summary>
    public bool IsTheEquation(double shift) =>
        isLinear && matrix.IsExact && !UsesTangentSolver && matrix.DriftTo(shift) < IterationMatrix.RoundingDrift;

    /// <summary>
    /// Gets ready for new equations with what is at hand, if that will do. False if the matrix is singular.
    /// </summary>
    public bool Open(double shift, AlignedArray y, out bool isFresh)
    {
        (IsTangent, isFresh) = (false, true);
        memory.Age++;
        if (isAlwaysTangent || isCurved)
        {
            return Renew(shift, y, asTangent: true);
        }

        bool fits = matrix.IsCurrent && matrix.DriftTo(shift) < ModelDrift;
        bool isWorn = !isLinear && (!fits || (!context.IsFixedStep && memory.Age > LongestAdaptiveUse));
        bool serves = memory.HasJacobian && !isWorn
            && (!memory.IsInDoubt || (fits && jacobian.IsUnchangedAt(stack.Times[0], stack.Stage(y, 0))));
        if (!serves)
        {
            return Renew(shift, y, asTangent: false);
        }

        memory.IsInDoubt = memory.OwesReset = false;
        isFresh = isLinear;
        return fits || matrix.Factor(shift);
    }

    /// <summary>Linearises at y: with one J for all stages, or as the true derivative. False if singular.</summary>
    public bool Renew(double shift, AlignedArray y, bool asTangent)
    {
        IsTangent = asTangent;
        if (UsesTangentSolver)
        {
            (tangent ??= new TangentSolver(stack, matrix)).MoveTo(shift, y);
            bool stillPreconditions = memory is { HasJacobian: true, IsInDoubt: false, IsLaborious: false }
                && memory.Age <= LongestAdaptiveUse && matrix.DriftTo(shift) < PreconditionerDrift;
            if (isInexact && stillPreconditions)
            {
                return true;
            }
        }

        if (memory.OwesReset)
        {
            matrix.Reset();
        }

        int middle = stack.Count / 2;
        jacobian.Update(stack.Times[middle], stack.Stage(y, middle));
        memory = new Memory { HasJacobian = matrix.Factor(shift) };
        return memory.HasJacobian;
    }

    /// <summary>Overwrites a residual with its increment. False if an iterative solver misses the tolerance.</summary>
    public bool Solve(AlignedArray b, double tolerance)
    {
        if (!UsesTangentSolver)
        {
            return matrix.Solve(b, tolerance);
        }

        bool converged = tangent!.Solve(b, tolerance);
        memory.IsLaborious |= tangent.Effort > MostKrylovEffort;
        return converged;
    }

    public void NoteEffort(int iterations) => isCurved = mayTurnInexact && iterations >= CurvedIterations;

    public void NoteFailure()
    {
        memory.HasJacobian = false;
        matrix.Distrust();
    }

    /// <summary>The factors of a linear problem outlive a jump or a new start, once J is seen to be the same.</summary>
    public void Restart() => (memory.HasJacobian, memory.IsInDoubt) = (memory.HasJacobian && isLinear, true);

    public void Reset()
    {
        Restart();
        memory.HasJacobian &= context.MayKeepFactors && context.IsFixedStep && matrix.IsExact;
        (memory.OwesReset, isCurved) = (true, mayTurnInexact);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(ref isCurved);
    }

    private struct Memory
    {
        public bool HasJacobian, IsInDoubt, IsLaborious, OwesReset;
        public int Age;
    }
}
