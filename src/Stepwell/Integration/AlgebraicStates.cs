using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>Keeps a DAE on its constraints where no step does: at the start, and after a jump.</summary>
internal sealed class AlgebraicStates(OdeSystem system, Failures failures)
{
    // In tolerances. A larger repair would be a leap to another solution of the algebraic equations.
    private const double LargestRepair = 10;

    private readonly SolveContext context = system.Context;
    private ConsistentValues? solver = system.Mass.IsSingular ? new ConsistentValues(system) : null;

    public bool Exist => system.Mass.IsSingular;

    /// <summary>Corrects the state in the context's End.</summary>
    public void MakeConsistent(double t)
    {
        if (Exist && Solver().Enforce(t, context.End) is not SolveStatus.Success and var status)
        {
            throw failures.Inconsistent(t, status, Solver().Culprit);
        }
    }

    /// <summary>The failure of algebraic states and switches that keep changing each other.</summary>
    public SolveException Unsettled(double t) => failures.Inconsistent(t, SolveStatus.Inconsistent, Solver().Culprit);

    /// <summary>
    /// What Newton left of an algebraic residual can fail a step of any length. Leaves in the context's End the change
    /// that makes its Start consistent, and says whether there is such a small one.
    /// </summary>
    public bool FindRepair(double t)
    {
        if (!Exist)
        {
            return false;
        }

        context.Space.Copy(context.Start, context.End);
        bool isFound = Solver().Enforce(t, context.End) == SolveStatus.Success;
        context.Space.AddScaled(-1, context.Start, context.End);
        context.Scale.Update(context.Start);
        return isFound && context.Norm(context.End) < LargestRepair;
    }

    /// <summary>A parameter can change which equations are algebraic.</summary>
    private ConsistentValues Solver() =>
        solver = solver?.Spaces == system.Mass.Matrix!.NullSpaces ? solver : new ConsistentValues(system);
}
