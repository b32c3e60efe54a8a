using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell;

public sealed partial record OdeProblem
{
    /// <summary>The system that one integrator steps.</summary>
    internal OdeSystem CreateSystem(SolveContext context)
    {
        var mass = new MassOperator(Compiled?.VariableMass is null ? Mass : Mass?.VariableCopy(), context.Space);
        if (Compiled is null)
        {
            context.Bindings.Switches = new double[Events.Count];
            OdeProblem own = SeenBy(context);
            return new DelegateSystem(own, own.RightSide!, context, mass) { PreconditionerSource = Preconditioner };
        }

        if (Mass != Compiled.Mass || (Sparsity ?? Jacobian ?? JacobianProduct ?? (object?)Distribution) is not null)
        {
            throw new ArgumentException(
                "A symbolic problem derives its own Jacobian, sparsity and mass matrix, and cannot be distributed. "
                + "State the problem by a delegate to set these.");
        }

        FrozenModel frozen = Compiled.Frozen(context.IsFixedStep);
        context.Bindings.Switches = new double[frozen.Jumps.Length + Events.Count];
        return new SymbolicSystem(frozen.RightSide, context, mass) { PreconditionerSource = Preconditioner };
    }

    /// <summary>The problem with delegates that read one run's values of the parameters.</summary>
    internal OdeProblem SeenBy(SolveContext context) =>
        parameterNames.Length > 0 ? BoundTo(context.Bindings.Parameters) : this;
}
