using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// A place where the branch has no tangent, as at an abs, min or max, so that no step is short enough to pass. Just
/// beyond it, the linearisation is that of the other side, and gives the line on which the branch goes on.
/// </summary>
/// <param name="Before">The last point before the corner.</param>
/// <param name="U">The corner.</param>
/// <param name="After">The first point beyond it.</param>
internal sealed record Corner(Station Before, double[] U, Station After)
{
    // In lengths of the step that failed: where the other side is looked at, and how far it is followed.
    private const double Look = 4, Leave = 100;

    // The branch is on the new line if it has turned from it by less than this, and keeps this near.
    private const double Straight = 0.1;

    /// <summary>Null if the branch does not go on.</summary>
    public static Corner? Cross(Corrector corrector, Metric metric, Station before, double failedLength)
    {
        double[] way = metric.Unit(before.Tangent), beyond = Arrays.Plus(before.U, Look * failedLength, way);

        // The new line may be at right angles to the old, so the border must have a share of every direction.
        double[] askew = metric.Row(Arrays.Of(way.Length, i => way[i] * IrregularVector.Positive(i)));
        if (corrector.Describe(beyond, askew) is not { } otherSide)
        {
            return null;
        }

        foreach (double sign in (ReadOnlySpan<double>)[1, -1])
        {
            double[] line = Arrays.Scaled(sign, metric.Unit(otherSide.Tangent)), row = metric.Row(line);
            double[] guess = Arrays.Plus(beyond, Leave * failedLength, line);
            if (corrector.Correct(guess, row, metric.Tolerances) is not { } u
                || corrector.Describe(u, row) is not { } after)
            {
                continue;
            }

            // The wrong sign leads nowhere, or back along the old line.
            double fromOld = metric.Turn(Arrays.Scaled(-1, after.Tangent), way);
            if (metric.Turn(after.Tangent, line) < Math.Min(Straight, fromOld / 2) && fromOld > failedLength
                && metric.Distance(u, guess) < Straight * Leave * failedLength)
            {
                after = corrector.WithSpectrum(after);
                return new Corner(before, Locate(corrector, metric, before, after, failedLength), after);
            }
        }

        return null;
    }

    /// <summary>The corner itself, and the crossings of listed values on both sides of it.</summary>
    public IEnumerable<Landmark> Find(IReadOnlyList<double> listed)
    {
        BranchPointKind kind = Before.TurnsBefore(After) ? BranchPointKind.Fold
            : Before.Spectrum.Unstable != After.Spectrum.Unstable ? BranchPointKind.Other
            : BranchPointKind.Ordinary;
        Landmark corner = new(0, U, kind, After.Spectrum.Unstable);
        return [.. Crossings(Before.U, U, listed), corner, .. Crossings(U, After.U, listed)];
    }

    private static IEnumerable<Landmark> Crossings(double[] a, double[] b, IReadOnlyList<double> listed) =>
        from value in Landmarks.Between(listed, a[^1], b[^1])
        let share = (value - a[^1]) / (b[^1] - a[^1])
        orderby share
        select new Landmark(share, [.. Arrays.Between(a, b, share)[..^1], value], BranchPointKind.Ordinary);

    /// <summary>The new side bends, so points ever nearer to the corner show better where it is.</summary>
    private static double[] Locate(Corrector corrector, Metric metric, Station before, Station after, double length)
    {
        double[] line = metric.Unit(after.Tangent), row = metric.Row(line);
        double[] corner = Meeting(metric, before, after, Look * length);
        double fromOld = metric.Turn(Arrays.Scaled(-1, line), before.Tangent);
        for (double distance = Leave * length / Look; distance > length / Look; distance /= Look)
        {
            if (corrector.Correct(Arrays.Plus(corner, distance, line), row, metric.Tolerances) is not { } u
                || corrector.Describe(u, row) is not { } nearer || metric.Turn(nearer.Tangent, line) > fromOld / 2)
            {
                break;
            }

            corner = Meeting(metric, before, nearer, Look * length);
        }

        return corner;
    }

    /// <summary>The point of the old line that is nearest to the new one.</summary>
    private static double[] Meeting(Metric metric, Station before, Station after, double furthest)
    {
        double[] a = metric.Unit(before.Tangent), b = metric.Unit(after.Tangent), rowOfB = metric.Row(b);
        double[] across = metric.Row(Arrays.Plus(a, -Arrays.Dot(rowOfB, a) / Arrays.Dot(rowOfB, b), b));
        double distance = Arrays.Dot(across, Arrays.Plus(after.U, -1, before.U)) / Arrays.Dot(across, a);
        return Arrays.Plus(before.U, distance > 0 ? Math.Min(distance, furthest) : 0, a);
    }
}
