using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>Checks that the end of a step is finite, and has no state below zero that cannot be.</summary>
/// <remarks>
/// A state declared non-negative is held at 0 or above. Any other that starts at 0 or above is watched: if it falls
/// below −atol although its slope at 0 is not negative, the true solution did not cross. Left alone, such an error
/// can run away while every step passes its test, as in Robertson's problem. The numbers were tuned on the tests.
/// </remarks>
internal sealed class BoundsGuard(OdeSystem system, IReadOnlyList<int> nonNegative, int[] fields)
{
    private const double Shortening = 0.4;

    // A corner such as that of x/(K + x) with a tiny K takes many shorter steps to find. After the first count a
    // watched state is let go, and after the second a declared one ends the run.
    private const int MostRetriesIfWatched = 30, MostRetriesIfDeclared = 60;

    // Once this many elements of a field have truly crossed zero, it is evidently no concentration.
    private const int MostRealCrossings = 8;

    // The floor of a state that is free to be negative.
    private const double Free = double.MinValue;

    private readonly SolveContext context = system.Context;
    private readonly int[] declared = [.. nonNegative];

    // 0 for a declared state, −atol for a watched one, and Free for the rest.
    private readonly AlignedArray floors = system.Context.NewVector();
    private readonly AlignedArray clipped = system.Context.NewVector(), slopes = system.Context.NewVector();
    // Of each field, at its first state: how many of its elements have truly crossed zero.
    private readonly int[] crossings = new int[fields.Length];
    private Memory memory;
    private int culprit;
    private bool hasCrossed;

    /// <summary>How bad the end of a step is, in rising order.</summary>
    private enum Finding
    {
        Within,

        /// <summary>A state went below zero by the step's error; a shorter step will mend it.</summary>
        Overshot,

        /// <summary>The same, from a start that was already below zero by less than its tolerance.</summary>
        StartedBelow,

        /// <summary>The equations themselves drive a declared state below zero.</summary>
        DrivenNegative,
        NotFinite,
    }

    public bool HasDeclared => declared.Length > 0;

    /// <summary>A state that a fixed step took well below zero although its equation cannot, or null.</summary>
    public int? Stray => memory.HasStray ? memory.Stray : null;

    private bool SlopesHaveMeaning =>
        system.Mass.IsIdentity || system.Mass is { Matrix.IsDiagonal: true, IsSingular: false };

    // Only a nonlinear step has a second root to land on.
    private bool WatchesFixedSteps =>
        context.IsFixedStep && !HasDeclared && system is SymbolicSystem { IsLinear: false };

    private bool WatchesPoles => !context.IsFixedStep && system.Mass.IsSingular && !system.IsLinear;

    /// <summary>The value below which the end of a step needs a <see cref="Review"/>.</summary>
    public double Floor(int state) => floors[state] == 0 ? -Negligible(state) : floors[state];

    /// <summary>Notes the state before a jump, so that what is negative only by noise stays watched after it.</summary>
    public void BeforeJump(AlignedArray y) => context.Space.Copy(y, clipped);

    /// <summary>Whether a jump has changed a state in the context's End.</summary>
    public bool HasJumped(int state) => context.End[state] != clipped[state];

    /// <summary>Follows a change of the absolute tolerances.</summary>
    public void Rescale()
    {
        for (int i = 0; SlopesHaveMeaning && i < floors.Length; i++)
        {
            floors[i] = IsWatched(i) ? WatchedFloor(i) : floors[i];
        }
    }

    /// <summary>Takes up a new state, and clips it. It fails if a declared state is negative.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Verdict Begin(AlignedArray y, bool afterJump)
    {
        bool slopesHaveMeaning = SlopesHaveMeaning;
        bool watches = slopesHaveMeaning ? !context.IsFixedStep || WatchesFixedSteps : WatchesPoles;
        memory = new Memory { HasStray = afterJump && memory.HasStray, Stray = memory.Stray };
        Array.Clear(crossings);
        for (int i = 0; i < y.Length; i++)
        {
            bool isNoise = afterJump && IsWatched(i) && y[i] == clipped[i];
            double floor = slopesHaveMeaning ? WatchedFloor(i) : -ErrorScale.SmallestAbsolute;
            floors[i] = watches && (y[i] >= 0 || isNoise) ? floor : Free;
            memory.LargestState = double.MaxNative(memory.LargestState, Math.Abs(y[i]));
        }

        foreach (int state in declared)
        {
            floors[state] = 0;
        }

        bool isValid = Admits(y);
        Clip(y);
        return isValid ? Verdict.Pass : Verdict.Fail(Fault.BelowZero, culprit);
    }

    /// <summary>Whether no declared state is below zero by more than its atol.</summary>
    public bool Admits(AlignedArray y)
    {
        bool isValid = true;
        foreach (int state in declared)
        {
            if (y[state] < -context.Scale.Stated[state])
            {
                (culprit, isValid) = (state, false);
            }
        }

        return context.Space.All(isValid);
    }

    public Verdict Review(AttemptedStep step) => context.Space.IsAbove(context.End, floors)
        ? Verdict.Pass
        : Examine(step) switch
        {
            Finding.Within => Verdict.Pass,
            Finding.NotFinite => Verdict.Retry(Fault.NotFinite, Shortening, culprit),
            Finding.StartedBelow => new Verdict(Ruling.RepairStart, Fault.BelowZero, Shortening, culprit),
            Finding.Overshot when !context.IsFixedStep && step.Failures < MostRetriesIfDeclared =>
                Verdict.Retry(Fault.BelowZero, Shortening, culprit),
            _ => Verdict.Fail(Fault.BelowZero, culprit),
        };

    /// <summary>Whether a state has truly crossed zero in the last review. It says so once.</summary>
    public bool TakeHasCrossed()
    {
        bool has = hasCrossed;
        hasCrossed = false;
        return has;
    }

    /// <summary>Lifts to zero the start of each watched state that has ended below its floor.</summary>
    public void RepairStart(Span<double> start)
    {
        for (int i = 0; i < start.Length; i++)
        {
            start[i] = IsWatched(i) && context.End[i] < floors[i] ? Math.Max(start[i], 0) : start[i];
        }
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
        archive.Sync(crossings.AsSpan());
        archive.Sync(ref memory);
    }

    /// <summary>A seed has digits below its atol, which lifting it to zero from there would destroy.</summary>
    private double WatchedFloor(int state)
    {
        const double FloorsOfSeed = 100;
        return -Math.Min(context.Scale.Absolute[state], FloorsOfSeed * context.Scale.SeedFloors[state]);
    }

    private bool IsWatched(int state) => floors[state] is < 0 and > Free;

    /// <summary>What may be set to 0: rounding in a conserved sum, or all under atol where there is no retry.</summary>
    private double Negligible(int state)
    {
        const double ShareOfAtol = 1e-3, Rounding = 2e-16, Underflow = 1e-200;
        double absolute = context.Scale.Absolute[state];
        return context.IsFixedStep
            ? absolute
            : Math.Max(Math.Min(ShareOfAtol * absolute, Rounding * memory.LargestState), Underflow);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Finding Examine(AttemptedStep step)
    {
        Finding finding = Agree(FindViolation());
        if (finding != Finding.Overshot)
        {
            return finding;
        }

        if (WatchesFixedSteps)
        {
            NoteStrays(step);
            return Finding.Within;
        }

        if (WatchesPoles)
        {
            return ReleasesRealCrossings(step) ? Examine(step) : finding;
        }

        return SlopesHaveMeaning && !context.IsFixedStep ? Agree(JudgeBySlopes(step)) : finding;
    }

    private Finding FindViolation()
    {
        AlignedArray y = context.End;
        Finding finding = Finding.Within;
        for (int i = 0; i < y.Length && finding != Finding.NotFinite; i++)
        {
            memory.LargestState = double.MaxNative(memory.LargestState, Math.Abs(context.Start[i]));
            if (!double.IsFinite(y[i]) || y[i] < Floor(i))
            {
                (culprit, finding) = (i, double.IsFinite(y[i]) ? Finding.Overshot : Finding.NotFinite);
            }
        }

        return finding;
    }

    /// <summary>The gravest finding of all processes.</summary>
    private Finding Agree(Finding own) => (Finding)context.Space.Max((int)own);

    /// <summary>A fixed step cannot be retried, so one that is far off is only remembered.</summary>
    private void NoteStrays(AttemptedStep step)
    {
        const double FarShareOfLargest = 0.1;
        bool crossingIsReal = CrossingIsReal(step);
        for (int i = 0; i < context.Size; i++)
        {
            bool isFar = context.End[i] < -FarShareOfLargest * memory.LargestState;
            if (!memory.HasStray && isFar && IsWatched(i) && !crossingIsReal)
            {
                (memory.HasStray, memory.Stray) = (true, i);
            }

            floors[i] = isFar ? Free : floors[i];
        }

        if (crossingIsReal)
        {
            LetGoOfNegatives();
        }
    }

    /// <summary>
    /// An algebraic state cannot pass through a pole at zero, as of K/h in a charge balance, but Newton can leap
    /// to a root beyond it. Lets go of the negative states unless there is a pole, and says whether there were any.
    /// </summary>
    private bool ReleasesRealCrossings(AttemptedStep step)
    {
        EvaluateAtZero(step);
        return !slopes.Span.ContainsAny(double.PositiveInfinity, double.NegativeInfinity) && LetGoOfNegatives();
    }

    /// <summary>Where one state truly crosses, it may take the others with it. False if there is none.</summary>
    private bool LetGoOfNegatives()
    {
        bool isAny = false;
        for (int i = 0; i < context.Size; i++)
        {
            if (IsWatched(i) && context.End[i] < 0)
            {
                (floors[i], isAny) = (Free, true);
                if (fields[i] >= 0 && ++crossings[fields[i]] == MostRealCrossings)
                {
                    LetGoOfField(fields[i]);
                }
            }
        }

        return isAny;
    }

    private void LetGoOfField(int field)
    {
        for (int i = field; i < context.Size; i++)
        {
            floors[i] = fields[i] == field && IsWatched(i) ? Free : floors[i];
        }
    }

    /// <summary>
    /// Evaluates f with the negative states at zero; or, if asked, with those below their floors mirrored.
    /// </summary>
    private void EvaluateAtZero(AttemptedStep step, bool mirrors = false)
    {
        AlignedArray y = context.End;
        for (int i = 0; i < y.Length; i++)
        {
            clipped[i] = floors[i] > Free ? Math.Max(y[i], mirrors && y[i] < floors[i] ? -y[i] : 0) : y[i];
        }

        step.EvaluateAtEnd(clipped, slopes);
    }

    /// <summary>
    /// Whether a watched state that is negative would be driven there from zero. The states of an oscillation drive
    /// each other, which does not show with all of them at zero. So a second look lets some of them be positive.
    /// </summary>
    private bool CrossingIsReal(AttemptedStep step)
    {
        bool hasSlightlyNegative = false;
        for (int i = 0; i < context.Size; i++)
        {
            hasSlightlyNegative |= IsWatched(i) && context.End[i] < 0 && context.End[i] >= floors[i];
        }

        // The slopes of the plain look are left for Judge.
        return (!context.Space.All(!hasSlightlyNegative) && IsDriven(step, mirrors: true))
            | IsDriven(step, mirrors: false);
    }

    private bool IsDriven(AttemptedStep step, bool mirrors)
    {
        EvaluateAtZero(step, mirrors);
        system.Mass.Solve(slopes);
        bool isDriven = false;
        for (int i = 0; i < context.Size; i++)
        {
            isDriven |= context.End[i] < 0 && clipped[i] == 0 && IsWatched(i) && !(slopes[i] * step.Length >= 0);
        }

        return !context.Space.All(!isDriven);
    }

    private Finding JudgeBySlopes(AttemptedStep step)
    {
        hasCrossed = CrossingIsReal(step) || step.Failures >= MostRetriesIfWatched;
        if (hasCrossed)
        {
            LetGoOfNegatives();
        }

        Finding gravest = Finding.Within;
        for (int i = 0; i < context.Size; i++)
        {
            Finding own = context.End[i] < Floor(i) ? Judge(i, step.TimeLeft) : Finding.Within;
            (culprit, gravest) = own > gravest ? (i, own) : (culprit, gravest);
        }

        return gravest;
    }

    /// <summary>Judges a state that has ended below its floor.</summary>
    private Finding Judge(int state, double timeLeft)
    {
        if (IsWatched(state))
        {
            return context.Start[state] < 0 ? Finding.StartedBelow : Finding.Overshot;
        }

        const double NegligiblesFromZero = 100;
        bool startsAtZero = context.Start[state] <= NegligiblesFromZero * Negligible(state);
        bool isDriven = slopes[state] * timeLeft < -context.Scale.Absolute[state];
        return startsAtZero && isDriven ? Finding.DrivenNegative : Finding.Overshot;
    }

    private struct Memory
    {
        public double LargestState;
        public int Stray;
        public bool HasStray;
    }
}
