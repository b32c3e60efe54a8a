using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>Newton's method for G(u) = 0 within a plane through the guess.</summary>
internal sealed class Corrector(RestEquations equations)
{
    // With a new linearisation in every iteration, and with an old one.
    private const int MostIterations = 10, MostChordIterations = 30;

    // The iteration goes on to this many times the precision of G, unless corrections shrink by less than the rate.
    private const double Target = 100, SlowRate = 0.45;

    // What an iterative solve may leave of a correction, and of a tangent.
    private const double CorrectionAccuracy = 0.03, TangentAccuracy = 1e-4;

    private bool hasLinearization;

    public RestEquations Equations => equations;

    /// <summary>The border that holds the parameter fixed, and makes tangents point the way of the sign.</summary>
    public double[] FixedParameter(double sign = 1) => [.. new double[equations.Family.Size], sign];

    /// <summary>The root, or null if the iteration does not get there.</summary>
    /// <param name="guess">Where to start.</param>
    /// <param name="row">The normal of the plane.</param>
    /// <param name="tolerances">The errors that may be left if the iteration stalls, as rounding makes it do.</param>
    public double[]? Correct(double[] guess, double[] row, double[] tolerances)
    {
        bool holdsParameter = row.AsSpan(..^1).IndexOfAnyExcept(0.0) < 0;
        (double[] u, double before, int linearizations) = (guess, double.PositiveInfinity, 0);
        bool renews = !equations.IsDear || !hasLinearization;
        for (int left = equations.IsDear ? MostChordIterations : MostIterations; left > 0; left--)
        {
            if (Correction(u, row, renews) is not { } correction)
            {
                return null;
            }

            correction[^1] = holdsParameter ? 0 : correction[^1];
            double[] sizes = [.. equations.Resolution(u), equations.Family.Range];
            double error = Arrays.Largest(correction, tolerances), rate = error / before;
            (u, before, linearizations) = (Corrected(u, correction), error, linearizations + (renews ? 1 : 0));
            if (Arrays.Largest(correction, sizes) <= Target * equations.Precision
                || (error <= 1 && (rate > SlowRate || left == 1)))
            {
                return equations.Family.Contains(u[^1]) ? u : null;
            }

            if (rate > 1 && linearizations > 2)
            {
                return null;
            }

            renews = !equations.IsDear || rate > SlowRate;
        }

        return null;
    }

    /// <summary>
    /// Linearises at a point. Null if it has no tangent, or a sum that was taken to be conserved is not.
    /// </summary>
    /// <param name="u">The point.</param>
    /// <param name="row">The tangent is made to point the way of this.</param>
    public Station? Describe(double[] u, double[] row)
    {
        if (!equations.Family.Contains(u[^1]) || !(hasLinearization = equations.Linearize(u)))
        {
            return null;
        }

        if (equations.DriftingSum() is { } sum)
        {
            string state = equations.Family.Start.StateNames[sum.Own];
            equations.Obstacle = $"A sum with {state} in it is conserved up to there, but not beyond.";
            return null;
        }

        double[] tangent = equations.Solve(row, FixedParameter(), TangentAccuracy);
        return Arrays.AreFinite(tangent) ? new Station(u, tangent, equations.Sizes(u), equations.Noise(row)) : null;
    }

    /// <summary>Adds the spectrum to the station that was described last.</summary>
    public Station WithSpectrum(Station station) => station with { Spectrum = equations.Stability() };

    private double[]? Correction(double[] u, double[] row, bool renews)
    {
        if (!equations.Family.Contains(u[^1]) || (renews && !(hasLinearization = equations.Linearize(u))))
        {
            return null;
        }

        equations.Family.Work.NewtonIterations++;
        double[] residual = equations.Residual(u);
        double[]? correction =
            Arrays.AreFinite(residual) ? equations.Solve(row, [.. residual, 0], CorrectionAccuracy) : null;
        return correction is not null && Arrays.AreFinite(correction) ? correction : null;
    }

    /// <summary>What is left of a state after a correction of its own size is rounding, and so is made zero.</summary>
    private double[] Corrected(double[] u, double[] correction) => Arrays.Of(u.Length, i =>
        Math.Abs(u[i] - correction[i]) <= equations.Precision * Math.Abs(u[i]) ? 0 : u[i] - correction[i]);
}
