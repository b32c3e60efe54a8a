using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// Measures steps along a branch, in units in which the longest step is 1. A state is measured by how much it has
/// varied, since a loop of 2 K at 288 K must not be passed over, or by its size where that is less. Lengths are the
/// largest entry, so that no number of other states dilutes one. The shares were tuned on the models in the tests.
/// </summary>
internal sealed class Metric
{
    // The longest step, as a share of the parameter's range and of a state's variation.
    private const double RangeShare = 0.04, VariationShare = 0.15;

    // The variation is first taken to be what the tangent gives over this share of the range.
    private const double ForeseenShare = 0.25;

    // A small state counts by so many times its size, which lets a step cross zero, and down to a share of its
    // variation. One far below all others does not count.
    private const double SizesPerUnit = 10, LeastVariationShare = 1e-6, LeastStateShare = 1e-20;

    // A state's tolerance is relative to this share of its unit at least.
    private const double ToleranceFloor = 1e-3;

    private readonly Family family;
    private readonly double relative, leastSizeShare;
    private readonly double[] absolute, lowest, highest, foreseen;
    private double[] units = [];

    public Metric(RestEquations equations, Station first, SolveOptions options)
    {
        (family, relative) = (equations.Family, Math.Max(options.RelativeTolerance, 100 * equations.Precision));

        // A variation under this share of the size could be the noise of the tangents.
        leastSizeShare = Math.Pow(equations.Precision, 0.2);
        bool[] hasNone = family.Start.StatesWithoutTolerance(options);
        double[] stated = family.Start.AbsoluteTolerancesFor(options);
        absolute = Arrays.Of(family.Size, i => hasNone.ElementAtOrDefault(i) ? 0 : stated[i]);
        double reach = ForeseenShare * family.Range / Math.Abs(first.Tangent[^1]);
        foreseen = Arrays.Of(family.Size, i => Math.Min(reach * Math.Abs(first.Tangent[i]), SizeOf(first, i)));
        lowest = Arrays.Of(family.Size, i => SizeOf(first, i) > 0 ? first.U[i] : 0);
        highest = [.. lowest];
        MoveTo(first);
    }

    /// <summary>For each state and the parameter, the error that a corrector may leave.</summary>
    public double[] Tolerances { get; private set; } = [];

    /// <summary>How much each state and the parameter have varied, or their sizes if those are larger.</summary>
    public double[] Extents { get; private set; } = [];

    /// <summary>Takes in a new point, from which the next step starts.</summary>
    public void MoveTo(Station station)
    {
        int size = family.Size;
        double[] sizes = Arrays.Of(size, i => SizeOf(station, i));
        foreach (int i in Enumerable.Range(0, size).Where(i => sizes[i] > 0))
        {
            (lowest[i], highest[i]) = (Math.Min(lowest[i], station.U[i]), Math.Max(highest[i], station.U[i]));
        }

        double[] variations =
            family.SharedInFields(Arrays.Of(size, i => Math.Max(highest[i] - lowest[i], foreseen[i])));
        sizes = family.SharedInFields(sizes);
        double least = LeastStateShare * sizes.Max();
        double[] own = Arrays.Of(size, i => Math.Max(
            Math.Clamp(SizesPerUnit * sizes[i], LeastVariationShare * variations[i], variations[i]),
            leastSizeShare * sizes[i]));

        // A state that has been zero all along has no unit yet, and is not measured.
        double[] Measured(Func<int, double> entry) =>
            Arrays.Of(size, i => own[i] > 0 ? entry(i) : double.PositiveInfinity);
        double Share(int i) => relative * Math.Max(station.Sizes[i], ToleranceFloor * own[i]);
        units = [.. Measured(i => VariationShare * (own[i] + least + absolute[i])), RangeShare * family.Range];
        Tolerances = [.. Measured(i => Share(i) + station.Noise[i] + absolute[i] + least), relative * family.Range];
        Extents = [.. sizes.Zip(variations, Math.Max), Math.Max(family.Range, Math.Abs(station.Parameter))];
    }

    public double Length(double[] v) => Arrays.Largest(v, units);

    public double Distance(double[] a, double[] b) => Length(Arrays.Plus(a, -1, b));

    public double[] Unit(double[] v) => Arrays.Scaled(1 / Length(v), v);

    /// <summary>How much two directions differ. For small values it is about the angle between them.</summary>
    public double Turn(double[] a, double[] b) => Distance(Unit(a), Unit(b));

    /// <summary>The row whose product with a vector is the inner product of that vector and this one.</summary>
    public double[] Row(double[] v) => Arrays.Of(v.Length, i => v[i] / units[i] / units[i]);

    private static double SizeOf(Station station, int state) =>
        station.Sizes[state] > station.Noise[state] ? station.Sizes[state] : 0;
}
