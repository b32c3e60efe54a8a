using System.Runtime.InteropServices;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>
/// Keeps enough of a large array to draw it: snapshots that thin out as the run goes on, and the latest one.
/// A vector is drawn along its index and over time; a field of more indices is drawn early and at the end.
/// </summary>
internal sealed class ArrayHistory
{
    private const int MostElementsPerAxis = 512;
    private const int TimePixels = 400;
    private const int Profiles = 6;

    private readonly Quantity _array;
    private readonly int[] _columns;
    private readonly int _width;
    private readonly int _mostSnapshots;

    // A snapshot is the time, then the sampled elements.
    private readonly List<double[]> _snapshots = [];
    private readonly double[] _latest;
    private long _rows;
    private long _stride = 1;

    public ArrayHistory(Quantity array)
    {
        _array = array;
        int[] across = Sample(array.Ranges[0].Count);
        int[] up = IsVector ? [0] : Sample(array.Ranges[1].Count);
        int slab = array.Columns.Length / array.Ranges[0].Count;
        int depth = IsVector ? 1 : slab / array.Ranges[1].Count;
        int middle = array.Ranges.Skip(2).Aggregate(0, (offset, range) => (offset * range.Count) + (range.Count / 2));
        _columns = [.. up.SelectMany(j => across.Select(i => array.Columns[(i * slab) + (j * depth) + middle]))];
        _width = across.Length;
        _mostSnapshots = IsVector ? 512 : 1;
        _latest = new double[1 + _columns.Length];
    }

    private bool IsVector => _array.Ranges.Length == 1;

    public void Add(double time, ReadOnlySpan<double> row)
    {
        _latest[0] = time;
        for (int i = 0; i < _columns.Length; i++)
        {
            _latest[1 + i] = row[_columns[i]];
        }

        if (_rows++ % _stride == 0)
        {
            _snapshots.Add([.. _latest]);
        }

        if (_snapshots.Count > _mostSnapshots)
        {
            double[][] kept = [.. _snapshots.Where((_, i) => i % 2 == 0)];
            _snapshots.Clear();
            _snapshots.AddRange(kept);
            _stride *= 2;
        }
    }

    public IEnumerable<Panel> Panels()
    {
        bool hasPast = _snapshots[0][0] != _latest[0];
        return (IsVector, hasPast) switch
        {
            (true, true) => [ProfileChart(Profiles), MapOverTime()],
            (true, false) => [ProfileChart(1)],
            (false, true) => [FieldMap(_snapshots[0]), FieldMap(_latest)],
            (false, false) => [FieldMap(_latest)],
        };
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_rows);
        writer.Write(_stride);
        writer.Write(_snapshots.Count);
        foreach (double[] snapshot in _snapshots.Append(_latest))
        {
            writer.Write(MemoryMarshal.AsBytes(snapshot.AsSpan()));
        }
    }

    public void Restore(BinaryReader reader)
    {
        (_rows, _stride) = (reader.ReadInt64(), reader.ReadInt64());
        _snapshots.AddRange(Enumerable.Range(0, reader.ReadInt32()).Select(_ => new double[_latest.Length]));
        foreach (double[] snapshot in _snapshots.Append(_latest))
        {
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(snapshot.AsSpan()));
        }
    }

    /// <summary>Evenly spread positions along an axis, both ends included.</summary>
    private static int[] Sample(int count)
    {
        int kept = Math.Min(count, MostElementsPerAxis);
        return [.. Enumerable.Range(0, kept).Select(i => (int)((long)i * (count - 1) / Math.Max(kept - 1, 1)))];
    }

    private static (double, double) Edges(IndexRange range) => (range.First - 0.5, range.First + range.Count - 0.5);

    private double TimeAt(double share) => double.Lerp(_snapshots[0][0], _latest[0], share);

    private LineChart ProfileChart(int count)
    {
        IndexRange range = _array.Ranges[0];
        double[] index = Array.ConvertAll(Sample(range.Count), i => (double)range.First + i);
        IEnumerable<double[]> shown = Enumerable.Range(0, count)
            .Select(i => TimeAt(i / Math.Max(count - 1.0, 1)))
            .Select(time => _snapshots.Append(_latest).MinBy(snapshot => Math.Abs(snapshot[0] - time))!)
            .DistinctBy(snapshot => snapshot[0]);
        return new([.. shown.Select(snapshot => new Curve($"t = {Wording.Number(snapshot[0])}", index, snapshot[1..]))])
        {
            Title = $"{_array.Name}[i]",
            XLabel = "i",
            XScale = AxisScale.Linear,
            YScale = AxisScale.Linear,
        };
    }

    private HeatMap MapOverTime()
    {
        double[][] inOrder = [.. _snapshots.Append(_latest).OrderBy(snapshot => snapshot[0])];
        (double start, double end) = (inOrder[0][0], inOrder[^1][0]);
        double[] values = new double[_width * TimePixels];
        for (int pixel = 0, next = 1; pixel < TimePixels; pixel++)
        {
            double time = double.Lerp(start, end, (pixel + 0.5) / TimePixels);
            while (next < inOrder.Length - 1 && inOrder[next][0] < time)
            {
                next++;
            }

            (double[] before, double[] after) = (inOrder[next - 1], inOrder[next]);
            double share = (time - before[0]) / (after[0] - before[0]);
            for (int i = 0; i < _width; i++)
            {
                values[(i * TimePixels) + pixel] = double.Lerp(before[1 + i], after[1 + i], share);
            }
        }

        return new(values, TimePixels)
        {
            Title = $"{_array.Name}[i] over time",
            XLabel = "t",
            YLabel = "i",
            X = (start, end),
            Y = Edges(_array.Ranges[0]),
        };
    }

    private HeatMap FieldMap(double[] snapshot)
    {
        string slice = string.Concat(_array.Ranges.Skip(2).Select(range => $",{range.First + (range.Count / 2)}"));
        return new(snapshot[1..], _width)
        {
            Title = $"{_array.Name}[i,j{slice}] at t = {Wording.Number(snapshot[0])}",
            XLabel = "i",
            YLabel = "j",
            X = Edges(_array.Ranges[0]),
            Y = Edges(_array.Ranges[1]),
        };
    }
}
