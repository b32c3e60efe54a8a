using System.Numerics;
using Stepwell.Analysis;

namespace Stepwell.Cli.Plots;

/// <summary>A method's boundary locus, sampled for drawing.</summary>
internal sealed class Locus(StabilityRegion region)
{
    private const int Points = 1440;

    /// <summary>A locus that goes farther than this is taken to pass through infinity.</summary>
    private const double Unbounded = 500;

    private readonly IReadOnlyList<Complex>[] roots =
        [.. Enumerable.Range(0, Points + 1).Select(i => region.BoundaryLocus(2 * Math.PI * i / Points))];

    /// <summary>
    /// The points that a picture should hold: all if the locus is bounded, else some about the origin.
    /// </summary>
    public Complex[] Extent =>
        roots.SelectMany(points => points).ToArray() is [_, ..] all && all.All(z => z.Magnitude < Unbounded)
            ? all
            : [new(-4, 4), 4];

    /// <summary>A square about a point of the real axis that holds the origin and the points.</summary>
    public static (double Centre, double Reach) Window(IEnumerable<Complex> points, double margin = 1.3)
    {
        Complex[] shown = [0, .. points];
        double left = shown.Min(z => z.Real), right = shown.Max(z => z.Real);
        return ((left + right) / 2, margin * Math.Max((right - left) / 2, shown.Max(z => Math.Abs(z.Imaginary))));
    }

    /// <summary>Segments as one line with gaps.</summary>
    public static (double[] X, double[] Y) Path(IEnumerable<(Complex From, Complex To)> segments)
    {
        Complex[] path = [.. segments.SelectMany(segment => new[] { segment.From, segment.To, Complex.NaN })];
        return (Array.ConvertAll(path, z => z.Real), Array.ConvertAll(path, z => z.Imaginary));
    }

    /// <summary>Joins each point to the nearest of those before it, unless it went through infinity.</summary>
    public IEnumerable<(Complex From, Complex To)> Segments(double longest) =>
        from pair in roots.Zip(roots.Skip(1))
        from z in pair.Second
        let nearest = pair.First.DefaultIfEmpty(z).MinBy(other => (other - z).Magnitude)
        where (nearest - z).Magnitude < longest
        select (nearest, z);
}
