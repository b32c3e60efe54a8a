using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Steppers;

namespace Stepwell.Integration.Events;

/// <summary>Finds the first point in a step, along its interpolant, at which a watched jump leaves its side.</summary>
/// <remarks>
/// A condition can turn and turn back within one step, and can vary faster than the solution. So the search goes
/// through the step in pieces of a width of its own, each short enough for a parabola to show that every argument
/// either keeps clear of its boundary or passes it just once.
/// </remarks>
internal sealed class CrossingSearch(SolveContext context, WatchedJumps jumps, Stepper stepper)
{
    private const double NarrowestPiece = 1e-13;
    private const int MostPiecesOfNoise = 200;

    // An argument that starts on its boundary is judged here first, since close by the interpolant is noise.
    private const double FirstLook = 0.25;

    private readonly AlignedArray y = jumps.Count > 0 ? context.NewVector() : default;
    private readonly AlignedArray[] samples = AlignedArray.Many(Points.Length, jumps.Count);
    private readonly AlignedArray beyond = new(jumps.Count), trial = new(jumps.Count);
    private readonly bool[] startsOnBoundary = new bool[jumps.Count];
    private double start, step, pieceLength;
    private Bounces bounces;

    public ref Bounces Bounces => ref bounces;

    /// <summary>After a find, the arguments at it.</summary>
    public AlignedArray AtCrossing { get; } = new(jumps.Count);

    /// <summary>After a find, the arguments a little further on, which show the sides being entered.</summary>
    public AlignedArray Beyond => beyond;

    // Uneven, so that no period fits them all.
    private static ReadOnlySpan<double> Points => [0, 0.2113, 0.5, 0.8197, 1];

    public void Forget() => (pieceLength, bounces) = (0, default);

    public void BeginStep(double t, double h)
    {
        (start, step) = (t, h);
        pieceLength = pieceLength == 0 ? Math.Abs(h) / 16 : pieceLength;
        jumps.TightenSlack();
        for (int k = 0; k < jumps.Count; k++)
        {
            startsOnBoundary[k] = jumps.TakeIsOnBoundary(k);
        }
    }

    /// <summary>
    /// The first crossing at or after θ = from, or null. Leaves the jumps' current arguments at its result.
    /// </summary>
    public double? Find(double from)
    {
        if (from == 0 && LeavesBoundaryAtOnce())
        {
            return 0;
        }

        for (int unresolved = 0; from < 1;)
        {
            double width = Math.Min(Math.Max(pieceLength / Math.Abs(step), NarrowestPiece), 1 - from);
            Sample(from, width);
            if (width > NarrowestPiece && unresolved < MostPiecesOfNoise && !IsResolved(from))
            {
                (pieceLength, unresolved) = (0.25 * width * Math.Abs(step), unresolved + 1);
                continue;
            }

            pieceLength = Math.Max(pieceLength, 3 * width * Math.Abs(step));
            for (int i = 1; i < Points.Length; i++)
            {
                if (FirstToLeave(samples[i], from + (Points[i] * width)) >= 0)
                {
                    double near = from + (Points[i - 1] * width), far = from + (Points[i] * width);
                    return Refine(near, samples[i - 1], far, samples[i]);
                }

                bounces.See(samples[i][bounces.Jump]);
            }

            samples[^1].Span.CopyTo(jumps.Current);
            bool isLastPiece = width == 1 - from;
            from = isLastPiece ? 1 : from + width;
            unresolved = isLastPiece ? 0 : Math.Max(0, unresolved - (width > 1e-7 ? 1 : 0));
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

    public void Persist(Archive archive)
    {
        archive.Sync(ref pieceLength);
        archive.Sync(ref bounces);
    }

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

        jumps.Evaluate(start + (theta * step), theta < 1 ? y : context.End, result);
    }

    private void Sample(double from, double width)
    {
        jumps.Current.Span.CopyTo(samples[0]);
        for (int i = 1; i < Points.Length; i++)
        {
            Evaluate(i == Points.Length - 1 && width == 1 - from ? 1 : from + (Points[i] * width), samples[i]);
        }
    }

    private bool IsResolved(double from)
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
            bool isMonotone = slope * endSlope > 0 && Math.Min(Math.Abs(slope), Math.Abs(endSlope)) > 30 * error;
            bool isRounding = Math.Abs(slope) + Math.Abs(bend) + error <= 1e-14 * Math.Abs(first);
            if (depth < 8 * error && !isMonotone && !isRounding && !IsIgnored(k, from))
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
        (double nearWeight, double farWeight) = (1, 1);
        for (int iteration = 0, lastMoved = 0; iteration < 200 && far - near > 4e-16 * far; iteration++)
        {
            int k = FirstToLeave(AtCrossing, far);
            double inside = nearWeight * jumps.Depth(k, atNear[k]), outside = farWeight * jumps.Depth(k, AtCrossing[k]);
            double secant = near + ((far - near) * inside / (inside - outside)), margin = 2e-16 * far;
            bool bisects = !(secant >= near && secant <= far) || iteration % 4 == 3;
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
}
