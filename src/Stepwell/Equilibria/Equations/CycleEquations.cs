using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// Φ(y, p) − y = 0, where Φ integrates one period. Products with A = ∂Φ/∂y are differences of periods. Few multipliers
/// are far from 0, so one small subspace serves all solves at a point, and its stability as well. The excess of each
/// conserved sum is taken from one of its states, which turns its multiplier 1 into 0 and leaves the others.
/// </summary>
internal sealed class CycleEquations : RestEquations
{
    // Periods are integrated at this share of the user's tolerances, within these limits. Differences of periods then
    // keep half of their digits.
    private const double Tightening = 1e-4, Finest = 1e-13, Coarsest = 1e-7;

    // Up to this many states, products are central differences, at twice the cost.
    private const int LargestCentral = 100;

    // A multiplier's error, over the increment of the differences; and a sum's drift in a period, over the precision.
    private const double MultiplierNoise = 10, Drift = 1e3;

    private readonly double period;
    private readonly SolveOptions options;
    private readonly ConservedSums sums;
    private readonly DenseEigenvalues eigenvalues = new();
    private Subspace space = null!;
    private Period latest, centre = null!;
    private double[] units = [], slope = [];

    /// <param name="family">The problems.</param>
    /// <param name="state">The start of a cycle at the first value.</param>
    /// <param name="period">That of the forcing.</param>
    /// <param name="solver">The user's options.</param>
    public CycleEquations(Family family, double[] state, double period, SolveOptions solver)
        : base(family, new double[family.Size])
    {
        this.period = period;
        Precision = Math.Clamp(Tightening * solver.RelativeTolerance, Finest, Coarsest);
        options = solver with { RelativeTolerance = Precision, AbsoluteTightening = Tightening };
        // The first period shows the units of states that have died out in the cycle.
        Units(Integrate([.. family.Start.InitialState, family.First]).Sizes);
        latest = Integrate([.. state, family.First]);
        sums = new ConservedSums(family, state, Units(latest.Sizes), period);
    }

    public override double Precision { get; }

    public override bool IsDear => true;

    private double Increment => Math.Sqrt(Precision);

    public override double[] Residual(double[] u) => ResidualOf(PeriodFrom(u));

    public override bool Linearize(double[] u)
    {
        Period own = PeriodFrom(u);
        if (!Arrays.AreFinite(own.End))
        {
            return false;
        }

        (centre, units, space) = (own, Units(own.Sizes), new Subspace(Family.Size, Product));
        double[] byParameter = ParameterSlope(u, ResidualOf(own), units);
        (latest, slope) = (own, Arrays.Of(units.Length, i => byParameter[i] / units[i]));
        return Arrays.AreFinite(slope);
    }

    /// <summary>Solves within the subspace, and adds what is left over to it, until that is small (Galerkin).</summary>
    public override double[] Solve(double[] row, double[] side, double accuracy)
    {
        double[] wanted = Arrays.Of(units.Length, i => side[i] / units[i]);
        double[] border = Arrays.Of(units.Length, i => row[i] * units[i]);
        if (space.Dimension == 0)
        {
            space.Add(slope);
        }

        while (SolveInSubspace(border, row[^1], wanted, side[^1]) is { } coordinates)
        {
            double dp = coordinates[^1];
            (double[] x, double[] image) = space.Combine(coordinates);
            double[] left = Arrays.Plus(Arrays.Plus(Arrays.Plus(wanted, 1, x), -1, image), -dp, slope);
            if (Arrays.Length(left) <= accuracy * Arrays.Length(x) || space.Dimension >= Subspace.LargestDimension
                || !space.Add(left))
            {
                return [.. Arrays.Of(units.Length, i => (x[i] - left[i]) * units[i]), dp];
            }

            Family.Work.LinearIterations++;
        }

        return Array.ConvertAll(side, _ => double.NaN);
    }

    public override double[] Sizes(double[] u) => latest.Sizes;

    public override double[] Resolution(double[] u) => units;

    public override double[] Noise(double[] row) => Arrays.Scaled(Precision, units);

    public override Spectrum Stability()
    {
        double noise = MultiplierNoise * Increment;
        (Complex[] multipliers, bool areSettled) = space.Outermost(value => value.Magnitude - 1, noise, eigenvalues);
        return new Spectrum(multipliers.Where(value => value != 0).Select(value => Complex.Log(value)), _ => noise)
        {
            IsCertain = areSettled,
        };
    }

    public override ConservedSum? DriftingSum() => Array.Find(
        sums.At(centre.Start[^1]),
        sum => Math.Abs(sum.Of(centre.End) - sum.Of(centre.Start)) > Drift * Precision * sum.SizeIn(units));

    private double[]? SolveInSubspace(double[] border, double corner, double[] wanted, double last)
    {
        // The parameter is measured by its range, so that the pivots do not depend on its unit.
        (int size, double range) = (space.Dimension, Family.Range > 0 ? Family.Range : 1);
        double[] column = space.Coordinates(slope), row = [.. space.Coordinates(border), corner * range];
        double length = Arrays.Length(row);
        double[][] matrix = SmallMatrix.Create(size + 1, size + 1, (i, j) =>
            i == size ? row[j] / length : j == size ? column[i] * range : space[i, j] - (i == j ? 1 : 0));
        double[]? solution = SmallMatrix.Inverse(matrix) is { } inverse
            ? SmallMatrix.Times(inverse, [.. space.Coordinates(wanted), last / length])
            : null;
        solution?[^1] *= range;
        return solution;
    }

    /// <summary>A x, in the units of the states.</summary>
    private double[] Product(double[] x)
    {
        double[] image = OneSided(x);
        return x.Length > LargestCentral ? image
            : Arrays.Scaled(0.5, Arrays.Plus(image, -1, OneSided(Arrays.Scaled(-1, x))));
    }

    private double[] OneSided(double[] x)
    {
        // An amount at zero is only ever moved upwards.
        double step = Increment / x.Max(Math.Abs);
        double[] start = centre.Start;
        double[] sinking =
            Arrays.Of(x.Length, i => start[i] >= 0 && start[i] + (step * x[i] * units[i]) < 0 ? x[i] : 0);
        double[] image = Difference(Arrays.Plus(x, -1, sinking), step);
        return Arrays.Plus(image, 1, Difference(sinking, -step));
    }

    private double[] Difference(double[] x, double step)
    {
        if (Array.TrueForAll(x, entry => entry == 0))
        {
            return x;
        }

        double[] move = [.. x.Select((entry, i) => step * entry * units[i]), 0];
        double[] change = Arrays.Plus(Integrate(Arrays.Plus(centre.Start, 1, move)).End, -1, centre.End);
        Array.ForEach(sums.At(centre.Start[^1]), sum => change[sum.Own] -= sum.Of(move));
        return Arrays.AreFinite(change)
            ? Arrays.Of(x.Length, i => change[i] / (step * units[i]))
            : throw new SolveException(new SolveFailure(
                SolveStatus.BranchLost, double.NaN, null, $"A period next to the cycle cannot be solved. {Obstacle}"));
    }

    private Period PeriodFrom(double[] u) => latest = latest.Start.AsSpan().SequenceEqual(u) ? latest : Integrate(u);

    private double[] ResidualOf(Period run)
    {
        double[] residual = Arrays.Plus(run.End, -1, run.Start);
        foreach ((ConservedSum sum, double excess) in sums.At(run.Start[^1]).Zip(sums.Excess(run.Start, run.Start[^1])))
        {
            residual[sum.Own] -= excess;
        }

        return residual;
    }

    private Period Integrate(double[] u)
    {
        Integrator integrator = Family.At(u[^1]).StartPeriod(u, period, options);
        var sizes = new double[Family.Size];
        while (integrator.NextRow())
        {
            ReadOnlySpan<double> state = integrator.State;
            for (int i = 0; i < sizes.Length; i++)
            {
                sizes[i] = Math.Max(sizes[i], Math.Abs(state[i]));
            }
        }

        Family.Work.Add(integrator.Work);
        if (integrator.Status == SolveStatus.Cancelled)
        {
            throw new SolveException(integrator.Failure!);
        }

        string? obstacle = integrator.Failure?.Message
            ?? (integrator.StoppedBy is { } stop ? $"The event at {stop} stops the period." : null);
        Obstacle = obstacle ?? Obstacle;
        return new([.. u], obstacle is null ? integrator.State.ToArray() : Arrays.Scaled(double.NaN, sizes), sizes);
    }

    private sealed record Period(double[] Start, double[] End, double[] Sizes);
}
