using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;

namespace Stepwell.Integration;

internal enum BoundsVerdict
{
    Within,
    NotFinite,

    /// <summary>A state went below zero by the step's error; a shorter step will mend it.</summary>
    Overshot,

    /// <summary>As <see cref="Overshot"/>, and the start of the step was moved, by less than its tolerance.</summary>
    StartRepaired,

    /// <summary>The equations themselves drive a non-negative state below zero.</summary>
    DrivenNegative,
}

/// <summary>Checks that the end of a step is finite, and has no state below zero that cannot be.</summary>
/// <remarks>
/// A state declared non-negative is held at 0 or above. Any other that starts at 0 or above is watched: if it falls
/// below −atol although its slope at 0 is not negative, the true solution did not cross. Left alone, such an error
/// can run away while every step passes its test, as in Robertson's problem.
/// </remarks>
internal sealed unsafe class StateBounds(OdeSystem system, IReadOnlyList<int> nonNegative)
{
    // A corner such as that of x/(K + x) with a tiny K takes many shorter steps to find.
    private const int MostRepairs = 30;

    // After this many steps in which a state truly crossed zero, the states are evidently not concentrations.
    private const int MostRealCrossings = 8;

    private readonly SolveContext context = system.Context;
    private readonly int[] declared = [.. nonNegative];

    // 0 for a declared state, −atol for a watched one, and the most negative double for the rest.
    private readonly AlignedArray floors = system.Context.NewVector();
    private readonly AlignedArray clipped = system.Context.NewVector(), slopes = system.Context.NewVector();
    private double largestState;
    private int stray = -1;
    private int realCrossings;

    public bool HasDeclared => declared.Length > 0;

    /// <summary>The state behind the last verdict.</summary>
    public int Culprit { get; private set; }

    /// <summary>A state that a fixed step took well below zero although its equation cannot, or null.</summary>
    public int? Stray => stray >= 0 ? stray : null;

    private bool SlopesHaveMeaning =>
        system.Mass.IsIdentity || system.Mass is { Matrix.IsDiagonal: true, IsSingular: false };

    // Only a nonlinear step has a second root to land on. On a grid, some state would be crossing in every step.
    private bool WatchesFixedSteps =>
        context.IsFixedStep && !HasDeclared && system is SymbolicSystem { IsLinear: false } && context.Size < 1000;

    private bool WatchesPoles => !context.IsFixedStep && system.Mass.IsSingular && !system.IsLinear;

    /// <summary>Notes the state before a jump, so that what is negative only by noise stays watched after it.</summary>
    public void BeforeJump(AlignedArray y) => context.Space.Copy(y, clipped);

    /// <summary>Takes up a new state. False if a declared state is negative in it.</summary>
    public bool Begin(AlignedArray y, bool afterJump)
    {
        bool watches = SlopesHaveMeaning ? !context.IsFixedStep || WatchesFixedSteps : WatchesPoles;
        (largestState, realCrossings, stray) = (0, 0, afterJump ? stray : -1);
        for (int i = 0; i < y.Length; i++)
        {
            bool isNoise = afterJump && IsWatched(i) && y[i] == clipped[i];
            floors[i] = !watches || (y[i] < 0 && !isNoise) ? double.MinValue
                : SlopesHaveMeaning ? -context.Scale.Absolute[i] : -ErrorScale.SmallestAbsolute;
            largestState = double.MaxNative(largestState, Math.Abs(y[i]));
        }

        foreach (int state in declared)
        {
            floors[state] = 0;
        }

        bool isValid = Admits(y);
        Clip(y);
        return isValid;
    }

    /// <summary>Whether no declared state is below zero by more than its atol.</summary>
    public bool Admits(AlignedArray y)
    {
        bool isValid = true;
        foreach (int state in declared)
        {
            (Culprit, isValid) = y[state] < -context.Scale.Absolute[state] ? (state, false) : (Culprit, isValid);
        }

        return context.Space.All(isValid);
    }

    /// <summary>
    /// Judges the context's End, at time t with the signed time that is left, after so many failed attempts.
    /// </summary>
    public BoundsVerdict Check(double t, double timeLeft, int failures)
    {
        double violations = context.Space.Run(new ViolationLoop(context.End.Pointer, floors.Pointer));
        return context.Space.Sum(violations) == 0 ? BoundsVerdict.Within : Examine(t, timeLeft, failures);
    }

    public void Clip(Span<double> y)
    {
        foreach (int state in declared)
        {
            y[state] = Math.Max(y[state], 0);
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(floors);
        archive.Sync(ref largestState);
        archive.Sync(ref stray);
        archive.Sync(ref realCrossings);
    }

    private BoundsVerdict Examine(double t, double timeLeft, int failures)
    {
        AlignedArray y = context.End;
        BoundsVerdict verdict = BoundsVerdict.Within;
        for (int i = 0; i < y.Length; i++)
        {
            largestState = double.MaxNative(largestState, Math.Abs(context.Start[i]));
            if (!double.IsFinite(y[i]))
            {
                (Culprit, verdict) = (i, BoundsVerdict.NotFinite);
                break;
            }

            if (y[i] < floors[i] && (floors[i] != 0 || y[i] < -Negligible(i)))
            {
                (Culprit, verdict) = (i, BoundsVerdict.Overshot);
            }
        }

        verdict = Agree(verdict, BoundsVerdict.NotFinite);
        if (verdict == BoundsVerdict.Overshot && SlopesHaveMeaning && !context.IsFixedStep)
        {
            verdict = Agree(JudgeBySlopes(t, timeLeft, failures), BoundsVerdict.DrivenNegative);
        }

        if (verdict == BoundsVerdict.Overshot && WatchesPoles && ReleasesRealCrossings(t))
        {
            return Examine(t, timeLeft, failures);
        }

        if (verdict == BoundsVerdict.Overshot && WatchesFixedSteps)
        {
            NoteStrays(t, timeLeft);
            return BoundsVerdict.Within;
        }

        if (verdict == BoundsVerdict.Within)
        {
            Clip(y);
        }

        return verdict;
    }

    /// <summary>
    /// What may be set to 0: rounding in a conserved sum, or anything under atol where no retry is possible.
    /// </summary>
    private double Negligible(int state) => context.IsFixedStep
        ? context.Scale.Absolute[state]
        : Math.Max(Math.Min(1e-3 * context.Scale.Absolute[state], 2e-16 * largestState), 1e-200);

    /// <summary>A fixed step cannot be retried, so one that is far off is only remembered.</summary>
    private void NoteStrays(double t, double timeLeft)
    {
        bool crossingIsReal = CrossingIsReal(t, timeLeft);
        for (int i = 0; i < context.Size; i++)
        {
            bool isFar = context.End[i] < -0.1 * largestState;
            stray = stray < 0 && isFar && IsWatched(i) && !crossingIsReal ? i : stray;
            floors[i] = isFar || (crossingIsReal && context.End[i] < 0) ? double.MinValue : floors[i];
        }
    }

    /// <summary>
    /// An algebraic state cannot pass through a pole at zero, as of K/h in a charge balance, but Newton can leap
    /// to a root beyond it. Lets go of the negative states unless there is a pole, and says whether there were any.
    /// </summary>
    private bool ReleasesRealCrossings(double t)
    {
        EvaluateAtZero(t);
        if (slopes.Span.ContainsAny(double.PositiveInfinity, double.NegativeInfinity))
        {
            return false;
        }

        (bool releases, bool releasesAll) = (false, ++realCrossings > MostRealCrossings);
        for (int i = 0; i < context.Size; i++)
        {
            if (IsWatched(i) && (context.End[i] < 0 || releasesAll))
            {
                (floors[i], releases) = (double.MinValue, true);
            }
        }

        return releases;
    }

    private void EvaluateAtZero(double t)
    {
        AlignedArray y = context.End;
        for (int i = 0; i < y.Length; i++)
        {
            clipped[i] = floors[i] > double.MinValue ? Math.Max(y[i], 0) : y[i];
        }

        system.Evaluate(t, clipped, slopes);
    }

    /// <summary>Whether a watched state that is negative would be driven there from zero.</summary>
    private bool CrossingIsReal(double t, double timeLeft)
    {
        AlignedArray y = context.End;
        EvaluateAtZero(t);
        system.Mass.Solve(slopes);
        bool crossingIsReal = false;
        for (int i = 0; i < y.Length; i++)
        {
            crossingIsReal |= y[i] < 0 && IsWatched(i) && !(slopes[i] * timeLeft >= 0);
        }

        return !context.Space.All(!crossingIsReal);
    }

    private BoundsVerdict JudgeBySlopes(double t, double timeLeft, int failures)
    {
        AlignedArray y = context.End;
        bool crossingIsReal = CrossingIsReal(t, timeLeft) || failures >= MostRepairs;
        realCrossings += crossingIsReal ? 1 : 0;
        BoundsVerdict verdict = BoundsVerdict.Within;
        for (int i = 0; i < y.Length; i++)
        {
            floors[i] = realCrossings > MostRealCrossings && IsWatched(i) ? double.MinValue : floors[i];
            BoundsVerdict own = y[i] >= 0 ? BoundsVerdict.Within
                : IsWatched(i) ? JudgeWatched(i, crossingIsReal)
                : JudgeDeclared(i, timeLeft);
            (Culprit, verdict) = own > verdict ? (i, own) : (Culprit, verdict);
        }

        return verdict;
    }

    private bool IsWatched(int state) => floors[state] is < 0 and > double.MinValue;

    private BoundsVerdict JudgeWatched(int state, bool crossingIsReal)
    {
        // Where one state truly crosses, it may take the others with it.
        floors[state] = crossingIsReal ? double.MinValue : floors[state];
        if (context.End[state] >= floors[state])
        {
            return BoundsVerdict.Within;
        }

        bool repairs = context.Start[state] < 0;
        context.Start[state] = Math.Max(context.Start[state], 0);
        return repairs ? BoundsVerdict.StartRepaired : BoundsVerdict.Overshot;
    }

    private BoundsVerdict JudgeDeclared(int state, double timeLeft) =>
        floors[state] != 0 || context.End[state] >= -Negligible(state) ? BoundsVerdict.Within
        : context.Start[state] <= 100 * Negligible(state) && slopes[state] * timeLeft < -context.Scale.Absolute[state]
            ? BoundsVerdict.DrivenNegative
        : BoundsVerdict.Overshot;

    /// <summary>The verdict of all ranks: the gravest if any has it, and otherwise the highest.</summary>
    private BoundsVerdict Agree(BoundsVerdict own, BoundsVerdict gravest) =>
        context.Space.All(own != gravest) ? (BoundsVerdict)context.Space.Max((int)own) : gravest;

    private readonly struct ViolationLoop(double* y, double* floors) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            Vector<long> within = Vector<long>.AllBitsSet;
            for (int i = start; i < end; i += Vector<double>.Count)
            {
                Vector<double> value = Vector.Load(y + i);
                within &= Vector.GreaterThanOrEqual(value, Vector.Load(floors + i))
                    & Vector.LessThan(value, new Vector<double>(double.PositiveInfinity));
            }

            return within == Vector<long>.AllBitsSet ? 0 : 1;
        }
    }
}
