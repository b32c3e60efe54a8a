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
internal sealed class RootFinder(OdeSystem system, Stepper stepper, Discontinuities owner, CompiledTerms? sharp)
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

    // Roots are at one instant if they are this close, relative to the time that the run has taken, or differ only by
    // the rounding of the time. The states gather about a rounding in each step.
    private const double SameInstant = 1e-12, LongestInstant = 1e-3;

    private readonly JumpModes jumps = owner.Modes;
    private readonly TermPaths? paths = sharp is null ? null : new TermPaths(system.Context, sharp);
    private readonly SolveContext context = system.Context;
    private readonly Departures departures = new(system, stepper, owner.Modes);
    private readonly AlignedArray y = system.Context.NewVector();
    private readonly AlignedArray[] samples = AlignedArray.Many(Points.Length, owner.Modes.Count);
    private readonly AlignedArray beyond = new(owner.Modes.Count), trial = new(owner.Modes.Count);
    private readonly AlignedArray leads = new(owner.Modes.Count);
    private readonly double[] sidesEntered = new double[owner.Modes.Count];
    private readonly bool[] crosses = new bool[owner.Modes.Count];
    private readonly bool[] isEnclosedClear = new bool[owner.Modes.Count];
    private AttemptedStep step = null!;
    private bool enclosesPieces, looksPastEnd;
    private Memory memory;

    /// <summary>After a find, the arguments at it.</summary>
    public AlignedArray AtCrossing { get; } = new(owner.Modes.Count);

    /// <summary>Whether the step ends where something on the agenda is due.</summary>
    public bool EndsOnAgenda { get; private set; }

    /// <summary>After a find, the state at it.</summary>
    public AlignedArray State => y;

    /// <summary>After a find, the arguments a little further on.</summary>
    public AlignedArray Beyond => beyond;

    /// <summary>The time at which a piece was first taken that may hide a root, or null.</summary>
    public double? GaveUp => memory.HasGivenUp ? memory.TimeOfGivingUp : null;

    /// <summary>An instant, as a share of the step.</summary>
    private double Instant => Math.Min(
        ((SameInstant * Math.Abs(TimeAt(1) - memory.Origin)) + Clock.Rounding(TimeAt(1))) / Math.Abs(step.Length),
        LongestInstant);

    // Uneven, so that no period fits them all.
    private static ReadOnlySpan<double> Points => [0, 0.2113, 0.5, 0.8197, 1];

    public void Begin(double t) => memory = new Memory { Origin = t };

    /// <param name="kept">The step.</param>
    /// <param name="endsOnAgenda">Whether it ends where something is due, which a root may coincide with.</param>
    public RootFinder BeginStep(AttemptedStep kept, bool endsOnAgenda)
    {
        step = kept;
        looksPastEnd = EndsOnAgenda = endsOnAgenda;
        memory.PieceLength = memory.PieceLength == 0 ? FirstPiece * Math.Abs(step.Length) : memory.PieceLength;
        jumps.TightenSlack();
        departures.BeginStep(step);
        enclosesPieces = paths is not null && !memory.IsOutOfPieces && !paths.Resolves(step, 0, 1);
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
            return Found(0);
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
                    double root = Refine(PointOf(i - 1, from, to), samples[i - 1], PointOf(i, from, to), samples[i]);
                    return Found(WithOthersAtItsInstant(root));
                }

                owner.Zeno.See(samples[i]);
            }

            samples[^1].Span.CopyTo(jumps.Current);
            turnedDown.Noisy = Math.Max(0, turnedDown.Noisy - (width > Headway ? 1 : 0));
            from = to;
        }

        return looksPastEnd && HasRootJustPastEnd() ? Found(1) : null;
    }

    /// <summary>Whether jump k is one of those that the last find is about.</summary>
    public bool Crosses(int k) => crosses[k];

    /// <summary>The side that it enters; NaN if it loses its value.</summary>
    public double SideEntered(int k) => sidesEntered[k];

    /// <summary>How far its argument has yet to go, if the root was taken to be at the end of the step.</summary>
    public double Lead(int k) => leads[k];

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private static double PointOf(int i, double from, double to) =>
        Points[i] == 1 ? to : from + (Points[i] * (to - from));

    private bool IsIgnored(int k, double theta) => theta < departures.FirstLook(k);

    private bool LeavesBoundaryAtOnce()
    {
        bool leaves = false;
        for (int k = 0; k < jumps.Count; k++)
        {
            beyond[k] = departures.FirstLook(k) > 0 ? departures.Argument(k) : jumps.Current[k];
            leaves |= departures.FirstLook(k) > 0 && Math.Abs(beyond[k]) > 0 && jumps.HasLeft(k, beyond[k]);
        }

        jumps.Current.Span.CopyTo(AtCrossing);
        return leaves;
    }

    /// <summary>Moves a root on by an instant if another jump has its root within that.</summary>
    private double WithOthersAtItsInstant(double theta)
    {
        double later = looksPastEnd && theta + Instant >= 1 ? 1 + Instant : Math.Min(theta + Instant, 1);
        Evaluate(later, trial);
        bool hasOthers = later > 1;
        for (int k = 0; k < jumps.Count && !hasOthers; k++)
        {
            hasOthers = jumps.HasLeft(k, trial[k]) && !jumps.HasLeft(k, AtCrossing[k]) && !IsIgnored(k, later);
        }

        if (hasOthers)
        {
            trial.Span.CopyTo(AtCrossing);
        }

        return hasOthers ? Math.Min(later, 1) : theta;
    }

    private bool HasRootJustPastEnd()
    {
        looksPastEnd = false;
        Evaluate(1 + Instant, AtCrossing);
        AtCrossing.Span.CopyTo(beyond);
        return FirstToLeave(AtCrossing, 1) >= 0;
    }

    /// <summary>Notes which jumps cross at a root, and makes the arguments there the current ones.</summary>
    private double Found(double theta)
    {
        looksPastEnd &= theta < 1;
        Evaluate(theta, trial);
        for (int k = 0; k < jumps.Count; k++)
        {
            // On the boundary, what comes after decides.
            bool departs = theta == 0 && departures.FirstLook(k) > 0;
            bool isOnBoundary = departs || (AtCrossing[k] == 0 && jumps[k].Kind == JumpKind.Sign);
            double argument = isOnBoundary && !double.IsNaN(beyond[k]) ? beyond[k] : AtCrossing[k];
            crosses[k] = jumps.HasLeft(k, departs ? argument : AtCrossing[k]) && (departs || !IsIgnored(k, theta));
            sidesEntered[k] = double.IsNaN(argument) ? argument : jumps[k].SideOf(argument);
            leads[k] = theta == 1 && Math.Abs(AtCrossing[k] - trial[k]) is > 0 and double lead ? 2 * lead : 0;
            AtCrossing[k] = leads[k] > 0 ? trial[k] : AtCrossing[k];
        }

        AtCrossing.Span.CopyTo(jumps.Current);
        return theta;
    }

    /// <summary>Also leaves the state there.</summary>
    private void Evaluate(double theta, AlignedArray result)
    {
        if (theta is 0 or 1)
        {
            context.Space.Copy(theta == 0 ? context.Start : context.End, y);
        }
        else
        {
            stepper.Interpolate(theta, y);
        }

        jumps.Evaluate(TimeAt(theta), y, result);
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

            (enclosesPieces, memory.IsOutOfPieces) = (false, true);
            GiveUp(from);
        }

        Sample(from, to);
        bool isTaken = !canNarrow || FitsParabolas(from);
        if (!isTaken && turnedDown.Noisy >= MostPiecesOfNoise)
        {
            GiveUp(from);
            return true;
        }

        turnedDown.Noisy += isTaken ? 0 : 1;
        return isTaken;
    }

    private void GiveUp(double theta) =>
        (memory.HasGivenUp, memory.TimeOfGivingUp) = (true, GaveUp ?? TimeAt(theta));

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

        return far;
    }

    private struct Memory
    {
        public double Origin, PieceLength, TimeOfGivingUp;
        public bool HasGivenUp, IsOutOfPieces;
    }
}
