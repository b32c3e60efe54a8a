using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Sweeping;

/// <summary>The values that one name takes in a sweep, along an axis of pixels.</summary>
internal sealed record MapAxis
{
    private const int LeastPixels = 400, MostPixels = 1000;

    private readonly double[] values, places;

    public MapAxis(IEnumerable<double> taken)
    {
        values = [.. taken.Distinct().Order()];
        IsLog = values is [> 0, _, _, ..] && Unevenness(Array.ConvertAll(values, Math.Log10)) < Unevenness(values) / 2;
        places = Array.ConvertAll(values, new AxisMap(IsLog).Place);
        double alone = Math.Abs(places[0]) is > 0 and var size ? size / 2 : 1;
        Edges = places is [var first, var second, ..]
            ? (first - ((second - first) / 2), places[^1] + ((places[^1] - places[^2]) / 2))
            : (places[0] - alone, places[0] + alone);

        // Even cells then have the same number of pixels each.
        Pixels = Math.Min(Count * (1 + (LeastPixels / Count)), MostPixels);
    }

    public int Count => values.Length;

    /// <summary>Whether the values lie much more evenly on a logarithmic axis.</summary>
    public bool IsLog { get; }

    /// <summary>The ends of the axis; log10 of them if it is logarithmic.</summary>
    public (double Low, double High) Edges { get; private init; }

    public int Pixels { get; private init; }

    /// <summary>An axis with room for a dot at either end.</summary>
    public MapAxis Padded()
    {
        double room = 0.03 * (places[^1] - places[0]);
        return this with { Edges = Count > 1 ? (places[0] - room, places[^1] + room) : Edges, Pixels = LeastPixels };
    }

    public int PixelOf(double value) =>
        (int)(Pixels * (new AxisMap(IsLog).Place(value) - Edges.Low) / (Edges.High - Edges.Low));

    /// <summary>For each pixel, the value that lies nearest to it.</summary>
    public double[] NearestValues()
    {
        double[] nearest = new double[Pixels];
        for (int pixel = 0, k = 0; pixel < Pixels; pixel++)
        {
            double place = double.Lerp(Edges.Low, Edges.High, (pixel + 0.5) / Pixels);
            while (k + 1 < Count && places[k + 1] - place < place - places[k])
            {
                k++;
            }

            nearest[pixel] = values[k];
        }

        return nearest;
    }

    /// <summary>The largest distance of sorted points from evenly spaced ones, as a share of their extent.</summary>
    private static double Unevenness(double[] sorted) => sorted
        .Select((point, k) => Math.Abs(((point - sorted[0]) / (sorted[^1] - sorted[0])) - (k / (sorted.Length - 1.0))))
        .Max();
}
