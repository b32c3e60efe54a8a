namespace Stepwell.LinearAlgebra;

/// <summary>A list that grows without copying, so that collecting millions of items leaves little garbage.</summary>
internal sealed class ChunkedList<T>
{
    private const int LargestChunk = 8192;

    private readonly List<T[]> full = [];
    private T[] current = new T[64];
    private int used;

    public int Count { get; private set; }

    public T[][] Chunks => [.. full, current[..used]];

    public static T[] Join(ChunkedList<T>[] lists)
    {
        var all = new T[lists.Sum(list => list.Count)];
        Span<T> rest = all;
        foreach (ChunkedList<T> list in lists)
        {
            foreach (T[] chunk in list.Chunks)
            {
                chunk.CopyTo(rest);
                rest = rest[chunk.Length..];
            }
        }

        return all;
    }

    public void Add(T item)
    {
        if (used == current.Length)
        {
            full.Add(current);
            (current, used) = (new T[Math.Min(2 * used, LargestChunk)], 0);
        }

        current[used++] = item;
        Count++;
    }
}
