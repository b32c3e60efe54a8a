using System.Globalization;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Sweeping;

/// <summary>Every combination of the ranges of <c>--vary</c>. The last range varies fastest.</summary>
internal sealed class MemberGrid : MemberSource
{
    private const double MostMembers = 1e15;

    private readonly Axis[] axes;
    private long next;

    public MemberGrid(string[] ranges)
    {
        axes = Array.ConvertAll(ranges, Parse);
        Names = Array.ConvertAll(axes, axis => axis.Name);
        double count = axes.Aggregate(1.0, (product, axis) => product * axis.Count);
        Count = count <= MostMembers
            ? (long)count
            : throw new UsageException($"--vary asks for {Wording.Number(count)} members. Take fewer values.");
    }

    public override string[] Names { get; }

    public override int[] Varying => [.. base.Varying.Where(k => axes[k].Count > 1)];

    public override long? Count { get; }

    public override double[] First => Array.ConvertAll(axes, axis => axis.Value(0));

    public override int Read(Span<double> values)
    {
        int count = (int)Math.Min(values.Length / axes.Length, Count!.Value - next);
        for (int member = 0; member < count; member++)
        {
            long rest = next++;
            for (int k = axes.Length - 1; k >= 0; k--)
            {
                (rest, long place) = Math.DivRem(rest, axes[k].Count);
                values[(member * axes.Length) + k] = axes[k].Value(place);
            }
        }

        return count;
    }

    public override Exception Blame(int column, string message) => new UsageException($"--vary: {message}");

    public override void Dispose()
    {
    }

    private static Axis Parse(string text)
    {
        if (text.Replace(" ", "", StringComparison.Ordinal).Split('=') is not [[_, ..] name, string range])
        {
            throw Malformed(text);
        }

        string flag = $"--vary {name}";
        string[] parts = range.Split(':');
        if (parts.Length == 1)
        {
            double[] listed = Array.ConvertAll(range.Split(','), number => Bounds.Any.Parse(flag, number));
            return new Axis(name, listed.Length, place => listed[place]);
        }

        if (parts is not ([_, _, _] or [_, _, _, "log" or "lin"]))
        {
            throw Malformed(text);
        }

        (double low, double high) = (Bounds.Any.Parse(flag, parts[0]), Bounds.Any.Parse(flag, parts[1]));
        long count = Bounds.Between(1, MostMembers).ParseWhole($"the count of {flag}", parts[2]);
        bool isLog = parts[^1] == "log";
        return isLog && Math.Sign(low) * Math.Sign(high) <= 0
            ? throw new UsageException($"{flag}: a logarithmic range cannot reach or cross 0.")
            : new Axis(name, count, place => place == 0 ? low
                : place == count - 1 ? high
                : Between(low, high, (double)place / (count - 1), isLog));
    }

    /// <summary>Rounded to 14 digits, so that the values are 0.3 and 0.01 where one would write them so.</summary>
    private static double Between(double low, double high, double part, bool isLog)
    {
        double value = isLog
            ? Math.CopySign(Math.Pow(10, double.Lerp(Math.Log10(Math.Abs(low)), Math.Log10(Math.Abs(high)), part)), low)
            : double.Lerp(low, high, part);
        return !isLog && Math.Abs(value) < 1e-15 * Math.Abs(low) ? 0
            : double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }

    private static UsageException Malformed(string text) => new(
        $"--vary needs NAME=FROM:TO:COUNT, the same with :log after it, or NAME=A,B,C; not '{text}'.");

    private sealed record Axis(string Name, long Count, Func<long, double> Value);
}
