using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>Fills 8 lanes per state with f, from 8 times and 8 lanes per state of y.</summary>
internal interface IStageFunction
{
    /// <summary>Evaluates the first <paramref name="count"/> lanes, the last being the start of the step.</summary>
    void Evaluate(AlignedArray times, AlignedArray y, AlignedArray f, int count, bool startIsKnown);
}

/// <summary>
/// One integrator's view of M y' = f(t, y), the same for delegates and for compiled models. What a method needs
/// beyond f it asks for during set-up, so that nothing else is compiled or allocated.
/// </summary>
internal abstract class OdeSystem(SolveContext context, MassOperator mass)
{
    public SolveContext Context { get; } = context;

    public MassOperator Mass { get; } = mass;

    /// <summary>The pattern of the Jacobian; null where only products with it can be had.</summary>
    public abstract MatrixStructure? Structure { get; }

    /// <summary>Whether J is known to be constant between jumps.</summary>
    public abstract bool IsLinear { get; }

    /// <summary>Whether f is known not to depend on t between jumps.</summary>
    public abstract bool IsAutonomous { get; }

    /// <summary>Nanoseconds for f, by the <see cref="CostModel"/>.</summary>
    public abstract double EvaluationCost { get; }

    /// <summary>Estimated nanoseconds for J.</summary>
    public abstract double JacobianCost { get; }

    /// <summary>Estimated nanoseconds for f in all lanes of a register; null where stages go in turn.</summary>
    public virtual double? LaneCost => null;

    /// <summary>What the equations read from other processes, where the user has said.</summary>
    public virtual StateHalo? Halo => null;

    /// <summary>The user's product with J, if there is one.</summary>
    public virtual JacobianProduct? Product => null;

    /// <summary>Makes the user's preconditioner, if there is one.</summary>
    public Func<Preconditioner>? PreconditionerSource { get; init; }

    public abstract void Evaluate(double t, AlignedArray y, AlignedArray f);

    /// <summary>A function that writes J in the order of <see cref="Structure"/>; null if there is none.</summary>
    public abstract Action<double, AlignedArray, AlignedArray>? CreateExactJacobian();

    /// <summary>What writes ∂f/∂t at (t, y). It also gets the step, beyond which f must not be asked.</summary>
    public abstract Action<double, double, AlignedArray, AlignedArray> CreateTimeDerivative();

    public abstract IStageFunction CreateStageFunction();
}
