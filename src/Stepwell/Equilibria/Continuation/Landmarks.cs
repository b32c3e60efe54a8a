using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>Locates the folds, the changes of stability and the listed values within one smooth step.</summary>
internal sealed class Landmarks(Corrector corrector, Metric metric, Station start, Station end)
{
    // A pair of eigenvalues is on the imaginary axis, and has not jumped across it, if it is this near in angle.
    private const double OnAxis = 1e-2;

    // A test jumps if this share of its change over the step is within the narrowest bracket.
    private const double JumpShare = 0.3;

    private readonly double[] row = metric.Row(Arrays.Plus(end.U, -1, start.U));

    // Interpolation within so narrow a bracket squares its width, which leaves a little more than the error of G.
    private readonly double narrowest = Math.Pow(corrector.Equations.Precision, 0.4);

    private enum Need
    {
        Point,
        Tangent,
        Spectrum,
    }

    /// <summary>The listed values that lie strictly between two others.</summary>
    public static IEnumerable<double> Between(IEnumerable<double> values, double a, double b) =>
        values.Where(value => value > Math.Min(a, b) && value < Math.Max(a, b));

    /// <summary>All of them, in the order of the branch.</summary>
    public IEnumerable<Landmark> Find(IReadOnlyList<double> listed)
    {
        (Probe first, Probe last) = (new(0, start), new(1, end));
        if (!start.TurnsBefore(end))
        {
            return ChangesOfStability(first, last).Concat(Crossings(first, last, listed)).OrderBy(mark => mark.Place);
        }

        double way = start.Tangent[^1] > 0 ? -1 : 1;
        double Turned(Station station) => way * station.Tangent[^1] / Arrays.Dot(row, station.Tangent);
        Probe fold = Locate(first, last, Need.Tangent, Turned).Root;
        return Crossings(first, fold, listed).Concat(Crossings(fold, last, listed))
            .Append(new Landmark(fold.Place, fold.Station.U, BranchPointKind.Fold, end.Spectrum.Unstable))
            .OrderBy(mark => mark.Place);
    }

    /// <summary>
    /// Whether a real eigenvalue has jumped over zero though the parameter has not turned. The determinant changes its
    /// sign like that only in a corner that is a fold. So the step has crossed a sharp one, and faces the wrong way.
    /// </summary>
    public bool IsReversed()
    {
        if (start.TurnsBefore(end) || (start.Spectrum.Steady - end.Spectrum.Steady) % 2 == 0)
        {
            return false;
        }

        (int rank, _, (_, Probe low, Probe high)) = FirstChange(new(0, start), new(1, end));
        double Change(Station from, Station to) => Math.Abs(to.Spectrum[rank].Real - from.Spectrum[rank].Real);
        return Change(low.Station, high.Station) > JumpShare * Change(start, end);
    }

    private IEnumerable<Landmark> Crossings(Probe from, Probe to, IReadOnlyList<double> listed)
    {
        (double a, double b) = (from.Station.Parameter, to.Station.Parameter);
        foreach (double value in Between(listed, a, b))
        {
            Probe root = Locate(from, to, Need.Point, station => Math.Sign(b - a) * (station.Parameter - value)).Root;
            yield return new Landmark(root.Place, [.. root.Station.U[..^1], value], BranchPointKind.Ordinary);
        }
    }

    private IEnumerable<Landmark> ChangesOfStability(Probe from, Probe to)
    {
        while (from.Station.Spectrum.Unstable is var before && before != to.Station.Spectrum.Unstable)
        {
            (int rank, int way, (Probe root, Probe low, Probe high)) = FirstChange(from, to);

            // All modes that cross together are counted a little further on, where they have left the noise.
            from = Beyond(high, to, before, way);
            int after = from.Station.Spectrum.Unstable;
            Complex rate = (way > 0 ? high : low).Station.Spectrum[rank];
            bool isHopf = !corrector.Equations.IsDear && Math.Abs(rate.Real) < OnAxis * Math.Abs(rate.Imaginary)
                && (after - before) % 2 == 0;
            yield return isHopf
                ? new(root.Place, root.Station.U, BranchPointKind.Hopf, after, Frequency(root, low, high, rate, rank))
                : new(root.Place, root.Station.U, BranchPointKind.Other, after);
        }
    }

    /// <summary>The real part of the eigenvalue of a fixed rank is continuous, even where eigenvalues meet.</summary>
    private (int Rank, int Way, (Probe Root, Probe Low, Probe High) Bracket) FirstChange(Probe from, Probe to)
    {
        int before = from.Station.Spectrum.Unstable;
        (int rank, int way) = before < to.Station.Spectrum.Unstable ? (before, 1) : (before - 1, -1);
        double Crossed(Station station) => station.Spectrum[rank].Real is var real && double.IsFinite(real)
            ? way * real
            : way * (station.Spectrum.Unstable > rank ? 1 : -1) * double.PositiveInfinity;
        return (rank, way, Locate(from, to, Need.Spectrum, Crossed));
    }

    private static double Frequency(Probe root, Probe low, Probe high, Complex rate, int rank)
    {
        double Of(Probe probe) => Math.Abs(probe.Station.Spectrum[rank].Imaginary);
        double share = (root.Place - low.Place) / (high.Place - low.Place), frequency = Math.Abs(rate.Imaginary);
        return Math.Abs(Of(high) - Of(low)) < OnAxis * frequency ? double.Lerp(Of(low), Of(high), share) : frequency;
    }

    private Probe Beyond(Probe crossed, Probe to, int before, int way)
    {
        for (double gap = Math.Sqrt(narrowest) / 10; crossed.Place + gap < to.Place; gap *= 10)
        {
            if (Try(crossed.Place + gap, Need.Spectrum) is { } probe
                && way * (probe.Station.Spectrum.Unstable - before) > 0)
            {
                return probe;
            }
        }

        return to;
    }

    /// <summary>
    /// Where a test rises through zero, by regula falsi with every third step a bisection if the bracket is slow to
    /// shrink. An infinite value gives only the side.
    /// </summary>
    private (Probe Root, Probe Low, Probe High) Locate(Probe low, Probe high, Need need, Func<Station, double> test)
    {
        double Share() => test(low.Station) is var below && test(high.Station) is var above
            && double.IsFinite(above - below) && above > below ? Math.Clamp(below / (below - above), 0, 1) : 0.5;
        (double earlierWidth, double lastWidth) = (double.PositiveInfinity, double.PositiveInfinity);
        double Rise() => test(high.Station) - test(low.Station);
        double firstRise = Rise();

        // Interpolation gains nothing at a corner, so there the bracket itself has to be narrower.
        double Wanted() => Rise() > JumpShare * firstRise ? narrowest * Math.Sqrt(narrowest) : narrowest;
        while (high.Place - low.Place is var width && width > Wanted())
        {
            double margin = 0.4 * Wanted(), middle = low.Place + (width / 2);
            double place = width > earlierWidth / 2 ? middle
                : Math.Clamp(low.Place + (Share() * width), low.Place + margin, high.Place - margin);

            // Where two branches cross, the corrector has no single answer at the point itself.
            if ((Try(place, need) ?? Try(double.Lerp(place, middle, 0.1), need) ?? Try(middle, need)) is not { } probe)
            {
                break;
            }

            (low, high) = test(probe.Station) > 0 ? (low, probe) : (probe, high);
            (earlierWidth, lastWidth) = (lastWidth, width);
        }

        double share = Share();
        double[] u = Arrays.Between(low.Station.U, high.Station.U, share);
        return (new Probe(double.Lerp(low.Place, high.Place, share), low.Station with { U = u }), low, high);
    }

    /// <summary>The point of the branch beside the cubic that joins the ends of the step.</summary>
    private Probe? Try(double place, Need need)
    {
        double[] chord = Arrays.Plus(end.U, -1, start.U), guess = Arrays.Plus(start.U, place, chord);
        foreach ((Station station, double weight) in new[] { (start, 1 - place), (end, -place) })
        {
            double[] slope = Arrays.Scaled(Arrays.Dot(row, chord) / Arrays.Dot(row, station.Tangent), station.Tangent);
            Arrays.AddScaled(place * (1 - place) * weight, Arrays.Plus(slope, -1, chord), guess);
        }

        if (corrector.Correct(guess, row, metric.Tolerances) is not { } u)
        {
            return null;
        }

        Station? found = need == Need.Point ? start with { U = u } : corrector.Describe(u, row);
        return found is null ? null : new Probe(place, need == Need.Spectrum ? corrector.WithSpectrum(found) : found);
    }

    private sealed record Probe(double Place, Station Station);
}
