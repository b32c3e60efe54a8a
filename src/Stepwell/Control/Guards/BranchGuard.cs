using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Keeps a DAE on one root of its algebraic equations. Where two roots come close and part again, a step can go on
/// smoothly along the other. Along one root the algebraic Jacobian is regular, so its determinant keeps its sign; and
/// neighbouring roots have opposite signs. That holds for each block of states that determine each other.
/// </summary>
internal sealed class BranchGuard
{
    private const double Shortening = 0.25;

    // If the sign changes within this share of the time, the roots meet, and no step can tell them apart.
    private const double ShortestStep = 1e-12;

    // A determinant is formed again once an entry of its block has changed by this share.
    private const double NoticeableChange = 0.1;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly AlgebraicJacobian jacobian;
    private readonly AlignedArray checkedValues;
    private readonly BlockDeterminants determinants;
    private readonly int[] signs, newSigns;
    private readonly bool isJacobianDear;
    private Memory memory;

    private BranchGuard(OdeSystem system, AlgebraicJacobian jacobian)
    {
        (context, mass, this.jacobian) = (system.Context, system.Mass, jacobian);
        isJacobianDear = system is not SymbolicSystem;
        checkedValues = new AlignedArray(jacobian.Values.Length);
        determinants = new BlockDeterminants(jacobian.Pattern, jacobian.Solver);
        (signs, newSigns) = (new int[determinants.Count], new int[determinants.Count]);
    }

    /// <summary>An algebraic state and the time at which its roots first met, or null.</summary>
    public (int State, double Time)? FirstMeeting => memory.HasMet ? (memory.State, memory.Time) : null;

    /// <summary>Null unless there are algebraic equations that can have more than one root.</summary>
    public static BranchGuard? For(OdeSystem system, Func<Action<double, AlignedArray, AlignedArray>> createJacobian)
    {
        if (!system.Mass.IsSingular || system.IsLinear || system.Structure is null)
        {
            return null;
        }

        var jacobian = new AlgebraicJacobian(system, createJacobian());
        return system is SymbolicSystem { Function.JacobianMoves: var moves } && !jacobian.Sources.Any(k => moves[k])
            ? null
            : new BranchGuard(system, jacobian);
    }

    public void Begin(double t) => memory = new Memory { Origin = t };

    /// <summary>The state or the equations have jumped, so the next step starts on a root of its own.</summary>
    public void Restart() => memory.HasSigns = false;

    public Verdict Review(AttemptedStep step)
    {
        // A parameter may have changed which equations are algebraic.
        if (!ReferenceEquals(jacobian.Spaces, mass.Matrix!.NullSpaces) || (isJacobianDear && !ChangesSign()))
        {
            memory.HasSigns = false;
            return Verdict.Pass;
        }

        if (!memory.HasSigns)
        {
            jacobian.Evaluate(step.Time, context.Start);
            determinants.FindSigns(jacobian.Values, signs);
            jacobian.Values.Span.CopyTo(checkedValues);
            memory.HasSigns = true;
        }

        jacobian.Evaluate(step.Time + step.Length, context.End);
        return HasChanged() ? Compare(step) : Verdict.Pass;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(checkedValues);
        archive.Sync(signs.AsSpan());
    }

    private Verdict Compare(AttemptedStep step)
    {
        determinants.FindSigns(jacobian.Values, newSigns);
        for (int block = 0; block < signs.Length; block++)
        {
            if (signs[block] * newSigns[block] >= 0)
            {
                continue;
            }

            int state = jacobian.Spaces.Directions[determinants.FirstColumn(block)][0].Index;
            double end = step.Time + step.Length, time = Math.Max(Math.Abs(end), Math.Abs(end - memory.Origin));
            bool canRetry = !context.IsFixedStep && Math.Abs(step.Length) > ShortestStep * time;
            if (!memory.HasMet && (!canRetry || IsWithinTolerance(state)))
            {
                memory = memory with { HasMet = true, State = state, Time = end };
            }

            if (canRetry)
            {
                return Verdict.Retry(Fault.OtherRoot, Shortening, state);
            }
        }

        for (int block = 0; block < signs.Length; block++)
        {
            signs[block] = newSigns[block] == 0 ? signs[block] : newSigns[block];
        }

        jacobian.Values.Span.CopyTo(checkedValues);
        return Verdict.Pass;
    }

    /// <summary>Roots that are closer than the tolerance may as well cross, whichever the run then keeps to.</summary>
    private bool IsWithinTolerance(int state) =>
        Math.Abs(context.End[state] - context.Start[state]) * context.Weights[state] < 1;

    private bool HasChanged()
    {
        for (int k = 0; k < checkedValues.Length; k++)
        {
            double change = Math.Abs(jacobian.Values[k] - checkedValues[k]);
            if (change > (determinants.AreCheap ? 0 : NoticeableChange * Math.Abs(checkedValues[k])))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The usual sign of a leap: a concentration or a square root turns negative.</summary>
    private bool ChangesSign()
    {
        foreach ((int Index, double)[] direction in jacobian.Spaces.Directions)
        {
            if (context.Start[direction[0].Index] * context.End[direction[0].Index] < 0)
            {
                return true;
            }
        }

        return false;
    }

    private struct Memory
    {
        public double Origin, Time;
        public int State;
        public bool HasSigns, HasMet;
    }
}
