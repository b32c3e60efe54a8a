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

    private readonly Quantity array;
    private readonly int[] columns;
    private readonly int width;
    private readonly int mostSnapshots;

    // A snapshot is the time, then the sampled elements.
    private readonly List<double[]> snapshots = [];
    private readonly double[] latest;
    private long rows;
    private long stride = 1;

    public ArrayHistory(Quantity array)
    {
        this.array = array;
        int[] across = Sample(array.Ranges[0].Count);
        int[] up = IsVector ? [0] : Sample(array.Ranges[1].Count);
        int slab = array.Columns.Length / array.Ranges[0].Count;
        int depth = IsVector ? 1 : slab / array.Ranges[1].Count;
        int middle = array.Ranges.Skip(2).Aggregate(0, (offset, range) => (offset * range.Count) + (range.Count / 2));
        columns = [.. up.SelectMany(j => across.Select(i => array.Columns[(i * slab) + (j * depth) + middle]))];
        width = across.Length;
        mostSnapshots = IsVector ? 512 : 1;
        latest = new double[1 + columns.Length];
    }

    public string Name => array.Name;

    public bool IsVector => array.Ranges.Length == 1;

    /// <summary>What to call the only row, in place of its time.</summary>
    public string? Moment { get; init; }

    private double[] Indices => Array.ConvertAll(Sample(array.Ranges[0].Count), i => (double)array.Ranges[0].First + i);

    /// <summary>The third and further indices, which stay in the middle.</summary>
    private string Slice => string.Concat(array.Ranges.Skip(2).Select(range => $",{range.First + (range.Count / 2)}"));

    public void Add(double time, ReadOnlySpan<double> row)
    {
        latest[0] = time;
        for (int i = 0; i < columns.Length; i++)
        {
            latest[1 + i] = row[columns[i]];
        }

        if (rows++ % stride == 0)
        {
            snapshots.Add([.. latest]);
        }

        if (snapshots.Count > mostSnapshots)
        {
            double[][] kept = [.. snapshots.Where((_, i) => i % 2 == 0)];
            snapshots.Clear();
            snapshots.AddRange(kept);
            stride *= 2;
        }
    }

    public IEnumerable<Panel> Panels(AxisMap time)
    {
        bool hasPast = snapshots[0][0] != latest[0];
        return (IsVector, hasPast) switch
        {
            (true, true) => [ProfileChart(Profiles), MapOverTime(time)],
            (true, false) => [ProfileChart(1)],
            (false, true) => [FieldMap(snapshots[0]), FieldMap(latest)],
            (false, false) => [FieldMap(latest)],
        };
    }

    /// <summary>The latest values along the first index, through the middle of the others.</summary>
    public Curve LatestProfile()
    {
        int[] up = IsVector ? [0] : Sample(array.Ranges[1].Count);
        int row = up.Length / 2;
        string second = IsVector ? "" : $",{array.Ranges[1].First + up[row]}";
        return new($"{array.Name}[i{second}{Slice}] at the end", Indices, latest[(1 + (row * width))..][..width]);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(rows);
        writer.Write(stride);
        writer.Write(snapshots.Count);
        foreach (double[] snapshot in snapshots.Append(latest))
        {
            writer.Write(MemoryMarshal.AsBytes(snapshot.AsSpan()));
        }
    }

    public void Restore(BinaryReader reader)
    {
        (rows, stride) = (reader.ReadInt64(), reader.ReadInt64());
        snapshots.AddRange(Enumerable.Range(0, reader.ReadInt32()).Select(_ => new double[latest.Length]));
        foreach (double[] snapshot in snapshots.Append(latest))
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

    private string NameOf(double[] snapshot) => Moment ?? $"t = {Wording.Number(snapshot[0])}";

    private double TimeAt(double share) => double.Lerp(snapshots[0][0], latest[0], share);

    private LineChart ProfileChart(int count)
    {
        IndexRange range = array.Ranges[0];
        double[] index = Indices;
        IEnumerable<double[]> shown = Enumerable.Range(0, count)
            .Select(i => TimeAt(i / Math.Max(count - 1.0, 1)))
            .Select(time => snapshots.Append(latest).MinBy(snapshot => Math.Abs(snapshot[0] - time))!)
            .DistinctBy(snapshot => snapshot[0]);
        return new([.. shown.Select(snapshot => new Curve(NameOf(snapshot), index, snapshot[1..]))])
        {
            Title = $"{array.Name}[i]",
            XLabel = "i",
            XScale = AxisScale.Linear,
            XLimits = Edges(range),
            YScale = AxisScale.Linear,
        };
    }

    private HeatMap MapOverTime(AxisMap axis)
    {
        double[][] inOrder = [.. snapshots.Append(latest).OrderBy(snapshot => snapshot[0])];
        (double start, double end) = (axis.Place(axis.IsLog ? axis.Floor : inOrder[0][0]), axis.Place(inOrder[^1][0]));
        double[] values = new double[width * TimePixels];
        for (int pixel = 0, next = 1; pixel < TimePixels; pixel++)
        {
            double place = double.Lerp(start, end, (pixel + 0.5) / TimePixels);
            double time = axis.IsLog ? Math.Pow(10, place) : place;
            while (next < inOrder.Length - 1 && inOrder[next][0] < time)
            {
                next++;
            }

            (double[] before, double[] after) = (inOrder[next - 1], inOrder[next]);
            double share = (time - before[0]) / (after[0] - before[0]);
            for (int i = 0; i < width; i++)
            {
                values[(i * TimePixels) + pixel] = double.Lerp(before[1 + i], after[1 + i], share);
            }
        }

        return new(values, TimePixels)
        {
            Title = $"{array.Name}[i] over time",
            XLabel = "t",
            YLabel = "i",
            X = (start, end),
            IsLogX = axis.IsLog,
            Y = Edges(array.Ranges[0]),
        };
    }

    private HeatMap FieldMap(double[] snapshot)
    {
        return new(snapshot[1..], width)
        {
            Title = $"{array.Name}[i,j{Slice}] at {NameOf(snapshot)}",
            XLabel = "i",
            YLabel = "j",
            X = Edges(array.Ranges[0]),
            Y = Edges(array.Ranges[1]),
        };
    }
}
