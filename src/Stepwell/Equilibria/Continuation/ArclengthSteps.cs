using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// Keller's pseudo-arclength steps: predict along the tangent, and correct at right angles to it. Long steps pass over
/// a pair of special points without a trace, so they shorten wherever one is in sight.
/// </summary>
internal sealed class ArclengthSteps(Corrector corrector, Metric metric)
{
    private const double FirstLength = 0.25, Safety = 0.75, MostGrowth = 2;

    // The tangent may turn by 15°. An arc that does so leaves the tangent by half as much of its length.
    private const double MostTurn = 0.26, MostDeparture = 0.15;

    // A step goes at most this many times as far as to where a test is foreseen to vanish. Neither that nor the wish to
    // keep special points apart makes it shorter than the second.
    private const double Overshoot = 1.5, LeastCareful = 4e-3;

    // No step changes everything by less than this many times the precision of G.
    private const double LeastChange = 1e3;

    private readonly Family family = corrector.Equations.Family;

    /// <summary>The length of the next attempt; the longest is 1.</summary>
    public double Length { get; private set; } = FirstLength;

    /// <summary>The next point, with its spectrum. Null if no step is short enough.</summary>
    public Station? Take(Station here)
    {
        double[] way = metric.Unit(here.Tangent);
        double precision = corrector.Equations.Precision;
        double shortest = Math.Max(Math.Cbrt(precision), LeastChange * precision / Arrays.Largest(way, metric.Extents));
        for (Length = Math.Max(Length, Math.Min(shortest, 1)); ; Length /= 2)
        {
            if (Attempt(here, way) is { } next)
            {
                double growth = Safety * MostTurn / metric.Turn(way, next.Tangent);
                metric.MoveTo(next);
                Length = Math.Min(Math.Min(1, Length * Math.Min(growth, MostGrowth)), CarefulLength(here, next));
                return next;
            }

            if (Length <= shortest)
            {
                return null;
            }
        }
    }

    /// <summary>Goes on from a point that was reached in another way.</summary>
    public void Restart(Station station)
    {
        metric.MoveTo(station);
        Length = FirstLength;
    }

    private Station? Attempt(Station here, double[] way)
    {
        double[] guess = Arrays.Plus(here.U, Length, way), row = metric.Row(way);
        if (!family.Contains(guess[^1]))
        {
            double end = family.EndToward(way[^1]);
            Length = (end - here.Parameter) / way[^1];
            guess = [.. Arrays.Plus(here.U, Length, way)[..^1], end];
            row = corrector.FixedParameter(Math.Sign(way[^1]));
        }

        if (corrector.Correct(guess, row, metric.Tolerances) is not { } u
            || !(metric.Distance(u, guess) <= MostDeparture * Length || IsWithinTolerance(u, guess))
            || corrector.Describe(u, row) is not { } next || !(metric.Turn(way, next.Tangent) <= MostTurn))
        {
            return null;
        }

        bool isCareful = Length > LeastCareful;
        if (isCareful && HidesTwoFolds(here, next))
        {
            return null;
        }

        next = corrector.WithSpectrum(next);
        bool isCrowded = isCareful && here.TurnsBefore(next) && !IsPlainFold(here.Spectrum, next.Spectrum);
        return isCrowded || new Landmarks(corrector, metric, here, next).IsReversed() ? null : next;
    }

    private static bool IsPlainFold(Spectrum before, Spectrum after) =>
        Math.Abs(after.Unstable - before.Unstable) == 1
        && after.Steady - before.Steady == after.Unstable - before.Unstable;

    private bool IsWithinTolerance(double[] u, double[] guess) =>
        Arrays.Largest(Arrays.Plus(u, -1, guess), metric.Tolerances) <= Math.Cbrt(corrector.Equations.Precision);

    /// <summary>Whether the cubic for p along the step turns back and forth (Fritsch and Carlson, 1980).</summary>
    private bool HidesTwoFolds(Station here, Station next)
    {
        double length = metric.Distance(next.U, here.U), change = next.Parameter - here.Parameter;
        double a = length * metric.Unit(here.Tangent)[^1] / change, b = length * metric.Unit(next.Tangent)[^1] / change;
        return !here.TurnsBefore(next) && (a < 0 || a + b - Math.Sqrt(a * b) > 3);
    }

    /// <summary>
    /// The tests are the slope of p, and the real parts nearest to the imaginary axis on either side.
    /// </summary>
    private double CarefulLength(Station before, Station here)
    {
        int unstable = here.Spectrum.Unstable;
        (double Old, double New)[] tests = unstable != before.Spectrum.Unstable ? [] :
        [
            (metric.Unit(before.Tangent)[^1], metric.Unit(here.Tangent)[^1]),
            (before.Spectrum[unstable].Real, here.Spectrum[unstable].Real),
            (before.Spectrum[unstable - 1].Real, here.Spectrum[unstable - 1].Real),
        ];
        double stepsToZero = tests.Select(test => test.New / (test.Old - test.New))
            .Where(steps => steps > 0 && !here.Spectrum.IsNeutral).DefaultIfEmpty(double.PositiveInfinity).Min();
        return Math.Max(LeastCareful, Overshoot * stepsToZero * metric.Distance(here.U, before.U));
    }
}
