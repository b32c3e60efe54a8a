using System.Runtime.InteropServices;

namespace Stepwell.Cli.Plots;

/// <summary>
/// Collects a line of any length in bounded memory. Runs of consecutive points shrink to their lowest and highest,
/// so that no spike is lost; the runs double in length whenever the store is full.
/// </summary>
internal sealed class StreamedCurve(string name)
{
    private const int MostRuns = 2048;

    private readonly List<Run> _runs = [];
    private Point _first;
    private Point _last;
    private long _count;
    private long _runLength = 1;

    public void Add(double x, double y)
    {
        if (_count == MostRuns * _runLength)
        {
            HalveRuns();
        }

        _last = new Point(_count, x, y);
        _first = _count == 0 ? _last : _first;
        if (_count++ % _runLength == 0)
        {
            _runs.Add(new Run(_last, _last));
        }
        else
        {
            _runs[^1] = _runs[^1].Join(new Run(_last, _last));
        }
    }

    public Curve ToCurve()
    {
        Point[] points =
        [
            .. _runs.SelectMany(run => new[] { run.Lowest, run.Highest, _first, _last })
                .DistinctBy(point => point.Index)
                .OrderBy(point => point.Index),
        ];
        return new Curve(name, Array.ConvertAll(points, point => point.X), Array.ConvertAll(points, point => point.Y));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_runLength);
        writer.Write(_count);
        writer.Write(MemoryMarshal.AsBytes<Run>([new Run(_first, _last), .. _runs]));
    }

    public void Restore(BinaryReader reader)
    {
        (_runLength, _count) = (reader.ReadInt64(), reader.ReadInt64());
        var saved = new Run[1 + ((_count + _runLength - 1) / _runLength)];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(saved.AsSpan()));
        (_first, _last) = saved[0];
        _runs.Clear();
        _runs.AddRange(saved.AsSpan(1));
    }

    private void HalveRuns()
    {
        for (int i = 0; i < MostRuns / 2; i++)
        {
            _runs[i] = _runs[2 * i].Join(_runs[(2 * i) + 1]);
        }

        _runs.RemoveRange(MostRuns / 2, MostRuns / 2);
        _runLength *= 2;
    }

    private readonly record struct Point(long Index, double X, double Y);

    private readonly record struct Run(Point Lowest, Point Highest)
    {
        public Run Join(Run next) =>
            new(next.Lowest.Y < Lowest.Y ? next.Lowest : Lowest, next.Highest.Y > Highest.Y ? next.Highest : Highest);
    }
}
