using Stepwell.Expressions;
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

    // A step under this share of the time gone by is not leaving the start. The look behind it goes this far.
    private const double ShortStep = 0.01, TolerancesBehind = 2;

    // An entry that leaves zero grows by at least this factor in some step.
    private const double LeastGrowth = 1.5;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly AlgebraicJacobian jacobian;
    private readonly AlignedArray checkedValues, behind;
    private readonly BlockDeterminants determinants;
    private readonly int[] signs, newSigns;
    private readonly bool isJacobianDear;
    private Memory memory;

    private BranchGuard(OdeSystem system, AlgebraicJacobian jacobian)
    {
        (context, mass, this.jacobian) = (system.Context, system.Mass, jacobian);
        isJacobianDear = system is not SymbolicSystem;
        (checkedValues, behind) = (new AlignedArray(jacobian.Values.Length), context.NewVector());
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
        if (system is not SymbolicSystem { Function.JacobianFacts: var facts })
        {
            return new BranchGuard(system, jacobian);
        }

        if (!jacobian.Sources.Any(k => facts[k].Moves))
        {
            return null;
        }

        // Equations that are each monotone in their own unknown, as those of diodes are, have one root.
        var guard = new BranchGuard(system, jacobian);
        Interval[] ranges = jacobian.Enclose(k => facts[k].Range);
        bool isMonotone = !system.Mass.Matrix!.Varies && guard.determinants.LoneEntries is { } lone
            && Array.TrueForAll(lone, k => Enclosures.IsTrue(ranges[k]));
        return isMonotone ? null : guard;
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
        return Change() is double growth ? Compare(step, growth) : Verdict.Pass;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(checkedValues);
        archive.Sync(signs.AsSpan());
    }

    private Verdict Compare(AttemptedStep step, double growth)
    {
        determinants.FindSigns(jacobian.Values, newSigns);
        for (int block = 0; block < signs.Length; block++)
        {
            if (signs[block] * newSigns[block] >= 0)
            {
                continue;
            }

            int state = StateOf(block);
            double end = step.Time + step.Length, time = Math.Max(Math.Abs(end), Math.Abs(end - memory.Origin));
            bool canRetry = !context.IsFixedStep && Math.Abs(step.Length) > ShortestStep * time;
            // Roots that are closer than the tolerance may as well cross, whichever the run then keeps to.
            if (!memory.HasMet && (!canRetry || Move(state) < 1))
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

        double move = memory.HasMet ? 0 : MoveIfLeavingZero(step, growth);
        jacobian.Values.Span.CopyTo(checkedValues);
        if (move > 0)
        {
            LookBehind(step, move);
        }

        return Verdict.Pass;
    }

    /// <summary>
    /// A run can also come to where roots cross, and leave along the one that has its old sign. A short step then takes
    /// an entry away from a zero that was within a tolerance. Returns that step's move in tolerances, and otherwise 0.
    /// </summary>
    private double MoveIfLeavingZero(AttemptedStep step, double growth)
    {
        if (!(growth > LeastGrowth) || Math.Abs(step.Length) > ShortStep * Math.Abs(step.Time - memory.Origin))
        {
            return 0;
        }

        double move = 0;
        foreach ((int Index, double)[] direction in jacobian.Spaces.Directions)
        {
            move = Math.Max(move, Move(direction[0].Index));
        }

        return 1 + move < growth ? move : 0;
    }

    /// <summary>Notes a meeting if a determinant has the other sign a little behind the start of the step.</summary>
    private void LookBehind(AttemptedStep step, double move)
    {
        context.Space.Copy(context.Start, behind);
        foreach ((int Index, double)[] direction in jacobian.Spaces.Directions)
        {
            int state = direction[0].Index;
            behind[state] -= TolerancesBehind / move * (context.End[state] - context.Start[state]);
        }

        jacobian.Evaluate(step.Time, behind);
        determinants.FindSigns(jacobian.Values, newSigns);
        for (int block = 0; block < signs.Length; block++)
        {
            if (signs[block] * newSigns[block] < 0)
            {
                memory = memory with { HasMet = true, State = StateOf(block), Time = step.Time };
            }
        }
    }

    private int StateOf(int block) => jacobian.Spaces.Directions[determinants.FirstColumn(block)][0].Index;

    /// <summary>How far a state moves in the step, in tolerances.</summary>
    private double Move(int state) => Math.Abs(context.End[state] - context.Start[state]) * context.Weights[state];

    /// <summary>
    /// The largest factor by which an entry has grown, if any has changed enough for a look; or null.
    /// </summary>
    private double? Change()
    {
        ReadOnlySpan<double> before = checkedValues, now = jacobian.Values;
        (double share, double growth, bool hasChanged) = (determinants.AreCheap ? 0 : NoticeableChange, 0, false);
        for (int k = 0; k < before.Length; k++)
        {
            hasChanged |= Math.Abs(now[k] - before[k]) > share * Math.Abs(before[k]);
            growth = Math.Abs(now[k]) > LeastGrowth * Math.Abs(before[k])
                ? Math.Max(growth, Math.Abs(now[k] / before[k]))
                : growth;
        }

        return hasChanged ? growth : null;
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
