using System.Runtime.InteropServices;

namespace Stepwell.Cli.Plots;

/// <summary>
/// Collects a line of any length in bounded memory. Runs of consecutive points shrink to their lowest and highest,
/// so that no spike is lost; the runs double in length whenever the store is full.
/// </summary>
internal sealed class StreamedCurve(string name)
{
    private const int MostRuns = 2048;

    private readonly List<Run> runs = [];
    private Point first;
    private Point last;
    private long count;
    private long runLength = 1;

    public void Add(double x, double y)
    {
        if (count == MostRuns * runLength)
        {
            HalveRuns();
        }

        last = new Point(count, x, y);
        first = count == 0 ? last : first;
        if (count++ % runLength == 0)
        {
            runs.Add(new Run(last, last));
        }
        else
        {
            runs[^1] = runs[^1].Join(new Run(last, last));
        }
    }

    public Curve ToCurve()
    {
        Point[] points =
        [
            .. runs.SelectMany(run => new[] { run.Lowest, run.Highest, first, last })
                .DistinctBy(point => point.Index)
                .OrderBy(point => point.Index),
        ];
        return new Curve(name, Array.ConvertAll(points, point => point.X), Array.ConvertAll(points, point => point.Y));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(runLength);
        writer.Write(count);
        writer.Write(MemoryMarshal.AsBytes<Run>([new Run(first, last), .. runs]));
    }

    public void Restore(BinaryReader reader)
    {
        (runLength, count) = (reader.ReadInt64(), reader.ReadInt64());
        var saved = new Run[1 + ((count + runLength - 1) / runLength)];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(saved.AsSpan()));
        (first, last) = saved[0];
        runs.Clear();
        runs.AddRange(saved.AsSpan(1));
    }

    private void HalveRuns()
    {
        for (int i = 0; i < MostRuns / 2; i++)
        {
            runs[i] = runs[2 * i].Join(runs[(2 * i) + 1]);
        }

        runs.RemoveRange(MostRuns / 2, MostRuns / 2);
        runLength *= 2;
    }

    private readonly record struct Point(long Index, double X, double Y);

    private readonly record struct Run(Point Lowest, Point Highest)
    {
        public Run Join(Run next) =>
            new(next.Lowest.Y < Lowest.Y ? next.Lowest : Lowest, next.Highest.Y > Highest.Y ? next.Highest : Highest);
    }
}
