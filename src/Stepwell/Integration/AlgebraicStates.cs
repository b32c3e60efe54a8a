using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>Keeps a DAE on its constraints where no step does: at the start, and after a jump.</summary>
internal sealed class AlgebraicStates(OdeSystem system, Failures failures)
{
    // In tolerances. A larger repair would be a leap to another solution of the algebraic equations.
    private const double LargestRepair = 10;

    // A hop moves the differential states by at most this many tolerances, and is tried once steps have fallen to this
    // share of it. The algebraic states are continuous if a hop of that share moves them by at most the third number.
    private const double HopInTolerances = 0.01, ShorterHop = 1.0 / 256, ShorterMove = 0.5;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray slope = system.Mass.IsSingular ? system.Context.NewVector() : default;
    private ConsistentValues? solver = system.Mass.IsSingular ? new ConsistentValues(system) : null;

    public bool Exist => system.Mass.IsSingular;

    /// <summary>Corrects the state in the context's End.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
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

    /// <summary>
    /// Where the algebraic Jacobian vanishes for an instant, as that of q·|q| = p does at p = 0, Newton's method fails
    /// in every step. An Euler step of the differential states, far below their tolerance, gets past the point. Leaves
    /// the change of state in the context's End, and returns the signed length; 0 if the solution ends or leaps here.
    /// </summary>
    /// <param name="t">The time of the context's Start.</param>
    /// <param name="h">The step that has failed.</param>
    /// <param name="longest">The longest hop.</param>
    public double FindHop(double t, double h, double longest)
    {
        if (!Exist || slope.Length == 0 || Math.Abs(h) > ShorterHop * longest)
        {
            return 0;
        }

        system.Evaluate(t, context.Start, slope);
        system.Mass.Solve(slope);
        double hop = Math.CopySign(Math.Min(longest, HopInTolerances / context.Norm(slope)), h);
        bool isContinuous = Math.Abs(h) <= ShorterHop * Math.Abs(hop)
            && Move(t, ShorterHop * hop) is var shorter && Move(t, hop) is var whole
            && double.IsFinite(whole) && shorter <= Math.Max(ShorterMove * whole, 1);
        return isContinuous ? hop : 0;
    }

    /// <summary>
    /// The size of the change over a hop, in tolerances; NaN if there is no consistent state after it.
    /// </summary>
    private double Move(double t, double hop)
    {
        context.Space.Combine(context.End, context.Start, [hop], [slope]);
        bool isFound = Solver().Enforce(t + hop, context.End) == SolveStatus.Success;
        context.Space.AddScaled(-1, context.Start, context.End);
        context.Scale.Update(context.Start);
        return isFound ? context.Norm(context.End) : double.NaN;
    }

    /// <summary>A parameter can change which equations are algebraic.</summary>
    private ConsistentValues Solver() =>
        solver = solver?.Spaces == system.Mass.Matrix!.NullSpaces ? solver : new ConsistentValues(system);
}
