using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Sweeping;

/// <summary>
/// The last values of a sweep over two names, as maps over their plane: cells if the members form a grid, and dots if
/// they do not. A member that failed is blank.
/// </summary>
/// <param name="names">All names of a member's values.</param>
/// <param name="across">The place among them of the one along the horizontal axis.</param>
/// <param name="up">That of the one along the vertical axis.</param>
/// <param name="columns">The columns of a member's rows after the time.</param>
/// <param name="mapped">How many of them get a map.</param>
internal sealed class ResponseMap(string[] names, int across, int up, string[] columns, int mapped)
{
    private const int MostMembers = 200_000;

    /// <summary>Values of one sign that differ by more than this factor are coloured by their logarithm.</summary>
    private const double WideRange = 1e3;

    // Each is the time and then the mapped columns; null for a member that failed.
    private readonly Dictionary<(double X, double Y), double[]?> members = [];

    // One in 2^n of an axis's values is kept.
    private int halvingsX, halvingsY;
    private long seen, failed;

    public void Add(double[] values, MemberResult result)
    {
        bool hasEnd = result is { Status: SolveStatus.Success, Rows.Length: > 0 };
        seen++;
        failed += result.Status == SolveStatus.Success ? 0 : 1;
        (double, double) point = (values[across], values[up]);
        if (IsKept(point))
        {
            members[point] = hasEnd ? result.Rows[^(1 + columns.Length)..][..(1 + mapped)] : null;
        }

        if (members.Count > MostMembers)
        {
            Thin();
        }
    }

    public HeatMap[] Panels(string model)
    {
        var x = new MapAxis(members.Keys.Select(point => point.X));
        var y = new MapAxis(members.Keys.Select(point => point.Y));

        // A grid may lack some members. Scattered ones fill next to nothing of the grid that their values span.
        bool isGrid = (double)x.Count * y.Count < 2.0 * members.Count;
        (x, y) = isGrid ? (x, y) : (x.Padded(), y.Padded());
        double[]?[] pixels = isGrid ? Cells(x, y) : Dots(x, y);
        double[] ends = [.. members.Values.OfType<double[]>().Select(row => row[0]).Distinct().Take(2)];
        string when = ends is [var end] ? $"at t = {Wording.Number(end)}" : "at the end";
        string title = $"{model}: {(halvingsX + halvingsY > 0 ? $"{members.Count:N0} of " : "")}{seen:N0} members"
            + (failed > 0 ? $", {failed:N0} failed (white)" : "");
        return [.. Enumerable.Range(1, mapped).Select(Map)];

        HeatMap Map(int column)
        {
            double[] values = Array.ConvertAll(pixels, row => row?[column] ?? double.NaN);
            double[] known = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
            (double least, double most) = (known.Min(), known.Max());
            bool isLog = least > 0 && most > WideRange * least;
            return new(isLog ? Array.ConvertAll(values, Math.Log10) : values, x.Pixels)
            {
                Title = column == 1 ? title : "",
                XLabel = names[across],
                YLabel = names[up],
                ValueLabel = $"{columns[column - 1]} {when}",
                X = x.Edges,
                Y = y.Edges,
                IsLogX = x.IsLog,
                IsLogY = y.IsLog,
                IsLogValue = isLog,
            };
        }
    }

    /// <summary>By a hash of the value, so that whole rows and columns go and a grid stays a grid.</summary>
    private static bool IsKept(double value, int halvings)
    {
        // Knuth's multiplicative hash: 2^64 over the golden ratio.
        ulong bits = BitConverter.DoubleToUInt64Bits(value);
        return ulong.LeadingZeroCount((bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15) >= (ulong)halvings;
    }

    private bool IsKept((double X, double Y) point) => IsKept(point.X, halvingsX) && IsKept(point.Y, halvingsY);

    private void Thin()
    {
        bool isWide =
            members.Keys.DistinctBy(point => point.X).Count() > members.Keys.DistinctBy(point => point.Y).Count();
        (halvingsX, halvingsY) = isWide ? (halvingsX + 1, halvingsY) : (halvingsX, halvingsY + 1);
        foreach ((double, double) point in members.Keys.Where(point => !IsKept(point)).ToArray())
        {
            members.Remove(point);
        }
    }

    private double[]?[] Cells(MapAxis x, MapAxis y)
    {
        double[] nearestX = x.NearestValues();
        return [.. from row in y.NearestValues() from at in nearestX select members.GetValueOrDefault((at, row))];
    }

    private double[]?[] Dots(MapAxis x, MapAxis y)
    {
        const int LargestRadius = 7;
        int radius = Math.Clamp((int)(x.Pixels / Math.Sqrt(members.Count) / 2), 1, LargestRadius);
        (int Right, int Up)[] disc =
        [
            .. from right in Enumerable.Range(-radius, (2 * radius) + 1)
               from above in Enumerable.Range(-radius, (2 * radius) + 1)
               where (right * right) + (above * above) <= radius * (radius + 1)
               select (right, above),
        ];
        double[]?[] pixels = new double[x.Pixels * y.Pixels][];
        foreach (((double X, double Y) point, double[]? row) in members)
        {
            (int i, int j) = (x.PixelOf(point.X), y.PixelOf(point.Y));
            foreach ((int right, int above) in disc)
            {
                int line = Math.Clamp(j + above, 0, y.Pixels - 1);
                pixels[(line * x.Pixels) + Math.Clamp(i + right, 0, x.Pixels - 1)] = row;
            }
        }

        return pixels;
    }
}
