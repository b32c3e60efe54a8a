using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Steppers;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Root finding for jumps and events: the first point in a step, along its interpolant, at which the argument of a
/// searched jump leaves its side.
/// </summary>
/// <remarks>
/// A condition can turn and turn back within one step, and can vary faster than the solution. So the search goes
/// through the step in pieces of a width of its own. On each piece an argument is either enclosed clear of its
/// boundary, or is smooth enough for a parabola to show that it keeps clear or passes just once.
/// </remarks>
internal sealed class RootFinder(SolveContext context, Stepper stepper, Discontinuities owner, CompiledTerms? sharp)
{
    // The first piece and the narrowest, as shares of a step, and the factors after a piece that is or is not resolved.
    private const double FirstPiece = 1.0 / 16, NarrowestPiece = 1e-13, Widening = 3, Narrowing = 0.25;

    // An argument that so many pieces in a row fail to resolve is noise. A piece above the width counts as headway.
    private const int MostPiecesOfNoise = 200;
    private const double Headway = 1e-7;

    // Enclosures may turn down this many pieces before the next root, which takes about a second.
    private const int MostEnclosedPieces = 1_000_000;

    // In errors of its parabola: the clearance of an argument, and the slope of one that is monotone.
    private const double LeastClearance = 8, LeastSlope = 30;
    private const double Rounding = 1e-14;

    // An argument that starts on its boundary is judged here first, since close by the interpolant is noise.
    private const double FirstLook = 0.25;

    private readonly JumpModes jumps = owner.Modes;
    private readonly TermPaths? paths = sharp is null ? null : new TermPaths(context, sharp);
    private readonly AlignedArray y = context.NewVector();
    private readonly AlignedArray[] samples = AlignedArray.Many(Points.Length, owner.Modes.Count);
    private readonly AlignedArray beyond = new(owner.Modes.Count), trial = new(owner.Modes.Count);
    private readonly bool[] startsOnBoundary = new bool[owner.Modes.Count];
    private readonly bool[] isEnclosedClear = new bool[owner.Modes.Count];
    private AttemptedStep step = null!;
    private bool enclosesPieces;
    private Memory memory;

    /// <summary>After a find, the arguments at it.</summary>
    public AlignedArray AtCrossing { get; } = new(owner.Modes.Count);

    /// <summary>After a find, the arguments a little further on, which show the sides being entered.</summary>
    public AlignedArray Beyond => beyond;

    /// <summary>The time at which the enclosures first ran out of pieces, or null.</summary>
    public double? GaveUp => memory.HasGivenUp ? memory.TimeOfGivingUp : null;

    // Uneven, so that no period fits them all.
    private static ReadOnlySpan<double> Points => [0, 0.2113, 0.5, 0.8197, 1];

    public void Forget() => memory = default;

    public RootFinder BeginStep(AttemptedStep kept)
    {
        step = kept;
        memory.PieceLength = memory.PieceLength == 0 ? FirstPiece * Math.Abs(step.Length) : memory.PieceLength;
        jumps.TightenSlack();
        for (int k = 0; k < jumps.Count; k++)
        {
            startsOnBoundary[k] = jumps.TakeIsOnBoundary(k);
        }

        enclosesPieces = paths is not null && !memory.HasGivenUp && !paths.Resolves(step, 0, 1);
        return this;
    }

    public double TimeAt(double theta) => step.Time + (theta * step.Length);

    /// <summary>
    /// The first crossing at or after θ = from, or null. Leaves the jumps' current arguments at its result.
    /// </summary>
    public double? Find(double from)
    {
        if (from == 0 && LeavesBoundaryAtOnce())
        {
            return 0;
        }

        (int Noisy, int Enclosed) turnedDown = (0, 0);
        while (from < 1)
        {
            double length = Math.Abs(step.Length);
            double width = Math.Min(Math.Max(memory.PieceLength / length, NarrowestPiece), 1 - from);
            double to = width == 1 - from ? 1 : from + width;
            if (!TakesPiece(from, to, ref turnedDown))
            {
                memory.PieceLength = Narrowing * width * length;
                continue;
            }

            memory.PieceLength = Math.Max(memory.PieceLength, Widening * width * length);
            for (int i = 1; i < Points.Length; i++)
            {
                if (FirstToLeave(samples[i], PointOf(i, from, to)) >= 0)
                {
                    return Refine(PointOf(i - 1, from, to), samples[i - 1], PointOf(i, from, to), samples[i]);
                }

                owner.Zeno.See(samples[i]);
            }

            samples[^1].Span.CopyTo(jumps.Current);
            turnedDown.Noisy = Math.Max(0, turnedDown.Noisy - (width > Headway ? 1 : 0));
            from = to;
        }

        return null;
    }

    /// <summary>The side that jump k enters at the last find. On the boundary, what comes after decides.</summary>
    public double SideEntered(int k, double theta)
    {
        bool isOnBoundary = (theta == 0 && startsOnBoundary[k])
            || (AtCrossing[k] == 0 && jumps[k].Kind == JumpKind.Sign);
        return jumps[k].SideOf(isOnBoundary ? beyond[k] : AtCrossing[k]);
    }

    /// <summary>Whether jump k is one of those that the last find is about.</summary>
    public bool Crosses(int k, double theta)
    {
        double argument = theta == 0 && startsOnBoundary[k] ? beyond[k] : AtCrossing[k];
        return jumps.HasLeft(k, argument) && (theta == 0 || !IsIgnored(k, theta));
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private static double PointOf(int i, double from, double to) =>
        Points[i] == 1 ? to : from + (Points[i] * (to - from));

    private bool IsIgnored(int k, double theta) => startsOnBoundary[k] && theta < FirstLook;

    private bool LeavesBoundaryAtOnce()
    {
        if (!startsOnBoundary.AsSpan().Contains(true))
        {
            return false;
        }

        Evaluate(FirstLook, beyond);
        jumps.Current.Span.CopyTo(AtCrossing);
        for (int k = 0; k < jumps.Count; k++)
        {
            if (startsOnBoundary[k] && beyond[k] != 0 && jumps.HasLeft(k, beyond[k]))
            {
                return true;
            }
        }

        return false;
    }

    private void Evaluate(double theta, AlignedArray result)
    {
        if (theta < 1)
        {
            stepper.Interpolate(theta, y);
        }

        jumps.Evaluate(TimeAt(theta), theta < 1 ? y : context.End, result);
    }

    /// <summary>
    /// Whether a piece is narrow enough for its samples, which are then taken, to show every root in it.
    /// </summary>
    private bool TakesPiece(double from, double to, ref (int Noisy, int Enclosed) turnedDown)
    {
        bool canNarrow = to - from > 2 * NarrowestPiece;
        Array.Clear(isEnclosedClear);
        if (enclosesPieces && canNarrow && CanHideRoot(paths!, from, to))
        {
            if (++turnedDown.Enclosed < MostEnclosedPieces)
            {
                return false;
            }

            enclosesPieces = false;
            (memory.HasGivenUp, memory.TimeOfGivingUp) = (true, TimeAt(from));
        }

        Sample(from, to);
        bool isTaken = !canNarrow || turnedDown.Noisy >= MostPiecesOfNoise || FitsParabolas(from);
        turnedDown.Noisy += isTaken ? 0 : 1;
        return isTaken;
    }

    /// <summary>Whether an argument can reach its boundary on the piece in a way that samples need not show.</summary>
    private bool CanHideRoot(TermPaths terms, double from, double to)
    {
        if (terms.Resolves(step, from, to))
        {
            return false;
        }

        terms.SampleAll(step);
        terms.Enclose(0, 1);
        foreach ((int k, int slot) in terms.Enclosure.Terms.Formulas)
        {
            isEnclosedClear[k] = jumps[k].Holds(terms.Enclosure.Range(slot), jumps.Side(k));
            if (!isEnclosedClear[k] && terms.Enclosure.Hidden(slot) > 0 && !IsIgnored(k, from))
            {
                return true;
            }
        }

        return false;
    }

    private void Sample(double from, double to)
    {
        jumps.Current.Span.CopyTo(samples[0]);
        for (int i = 1; i < Points.Length; i++)
        {
            Evaluate(PointOf(i, from, to), samples[i]);
        }
    }

    private bool FitsParabolas(double from)
    {
        for (int k = 0; k < jumps.Count; k++)
        {
            // g(s) ≈ first + slope·s + bend·s², through the ends and the middle; the other two samples give its error.
            (double first, double middle, double last) = (samples[0][k], samples[2][k], samples[4][k]);
            double bend = 2 * (first - middle + (last - middle)), slope = last - first - bend;
            double At(double s) => first + (s * (slope + (s * bend)));
            double error = Math.Max(Math.Abs(At(Points[1]) - samples[1][k]), Math.Abs(At(Points[3]) - samples[3][k]));
            double vertex = bend == 0 ? 0 : Math.Clamp(-slope / (2 * bend), 0, 1);
            double depth = Math.Min(jumps.Depth(k, At(vertex)), Math.Min(jumps.Depth(k, first), jumps.Depth(k, last)));
            double endSlope = slope + (2 * bend);
            bool isMonotone = slope * endSlope > 0
                && Math.Min(Math.Abs(slope), Math.Abs(endSlope)) > LeastSlope * error;
            bool isRounding = Math.Abs(slope) + Math.Abs(bend) + error <= Rounding * Math.Abs(first);
            if (depth < LeastClearance * error && !isMonotone && !isRounding
                && !isEnclosedClear[k] && !IsIgnored(k, from))
            {
                return false;
            }
        }

        return true;
    }

    private int FirstToLeave(AlignedArray arguments, double theta)
    {
        for (int k = 0; k < jumps.Count; k++)
        {
            if (jumps.HasLeft(k, arguments[k]) && !IsIgnored(k, theta))
            {
                return k;
            }
        }

        return -1;
    }

    /// <summary>Narrows the bracket by the Illinois method, and returns its far end, past the crossing.</summary>
    private double Refine(double near, AlignedArray atNear, double far, AlignedArray atFar)
    {
        atFar.Span.CopyTo(beyond);
        atFar.Span.CopyTo(AtCrossing);
        const int MostIterations = 200, IterationsPerBisection = 4;
        const double LastBit = 2e-16;
        (double nearWeight, double farWeight) = (1, 1);
        int lastMoved = 0;
        for (int iteration = 0; iteration < MostIterations && far - near > 2 * LastBit * far; iteration++)
        {
            int k = FirstToLeave(AtCrossing, far);
            double inside = nearWeight * jumps.Depth(k, atNear[k]), outside = farWeight * jumps.Depth(k, AtCrossing[k]);
            double secant = near + ((far - near) * inside / (inside - outside)), margin = LastBit * far;
            bool bisects = !(secant >= near && secant <= far) || (iteration + 1) % IterationsPerBisection == 0;
            double theta = bisects ? (near + far) / 2 : Math.Max(Math.Min(secant, far - margin), near + margin);
            Evaluate(theta, trial);
            int moved = FirstToLeave(trial, theta) >= 0 ? 1 : -1;
            trial.Span.CopyTo(moved > 0 ? AtCrossing : atNear);
            (near, far) = moved > 0 ? (near, theta) : (theta, far);
            double fading = moved == lastMoved ? 0.5 : 1;
            (nearWeight, farWeight) = moved > 0 ? (fading * nearWeight, 1.0) : (1, fading * farWeight);
            lastMoved = moved > 0 ? 1 : -1;
        }

        AtCrossing.Span.CopyTo(jumps.Current);
        return far;
    }

    private struct Memory
    {
        public double PieceLength, TimeOfGivingUp;
        public bool HasGivenUp;
    }
}
