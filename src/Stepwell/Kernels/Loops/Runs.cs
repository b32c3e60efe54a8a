using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Kernels;

/// <summary>
/// Orders the members of a group into runs, along which each load either advances by one or is steady. A run is a line
/// of the grid between its boundaries, however the model numbered its equations.
/// </summary>
internal sealed class Runs
{
    /// <summary>A load is steady if each of its offsets serves this many members on average.</summary>
    private const int SteadyUses = 8;

    /// <summary>
    /// A uniform is steady if it changes no more than once in this many members. Others are tabulated.
    /// </summary>
    private const int SteadyLength = 64;

    /// <summary>
    /// Boundaries often make runs shorter than the widest vector, so there is a second, narrower one.
    /// </summary>
    private const int NarrowWidth = 4;

    private readonly List<int[]> moving = [];
    private readonly List<int[]> steady = [];
    private readonly List<Access> accesses;
    private readonly int[]? results;

    /// <param name="storesResults">Whether the store's offsets are given, rather than free to follow the order.</param>
    /// <param name="accesses">The store, and then the loads.</param>
    public Runs(bool storesResults, List<Access> accesses)
    {
        this.accesses = accesses;
        results = storesResults ? accesses[0].Offsets : null;
        foreach (Access load in accesses.FindAll(access => access.Code == Code.Load))
        {
            bool isSteady = new HashSet<int>(load.Offsets).Count * SteadyUses <= load.Offsets.Length;
            (isSteady ? steady : moving).Add(load.Offsets);
        }

        Order = Sorted(accesses[0].Offsets.Length);
        foreach (Access uniform in accesses.FindAll(access => access.Code == Code.Broadcast))
        {
            if (Changes(uniform.Offsets) * SteadyLength <= Order.Count)
            {
                steady.Add(uniform.Offsets);
            }
        }
    }

    public List<int> Order { get; }

    /// <summary>Whether many more members fit in vectors if the results need not lie side by side.</summary>
    public bool ScatterPays => results is not null && InVectors(Cut(true)) + (Order.Count / 4) < InVectors(Cut(false));

    public bool IsSteady(int access) => steady.Contains(accesses[access].Offsets);

    /// <summary>
    /// Covers each run with the widest vectors that fit. The last one overlaps, so there is no remainder.
    /// </summary>
    public List<Blocks> Cut(bool followResults)
    {
        List<Blocks> widths =
            [new(Hardware.Width, [], []), new(Math.Min(NarrowWidth, Hardware.Width), [], []), new(1, [], [])];
        for (int start = 0, end = 1; start < Order.Count; start = end++)
        {
            while (end < Order.Count && Follows(Order[end - 1], Order[end], followResults))
            {
                end++;
            }

            Blocks blocks = widths[end - start >= widths[0].Width ? 0 : end - start >= widths[1].Width ? 1 : 2];
            for (int k = start; k < end; k++)
            {
                blocks.Members.Add(Order[k]);
                if ((k - start) % blocks.Width == 0)
                {
                    blocks.Leaders.Add(Order[Math.Min(k, end - blocks.Width)]);
                }
            }
        }

        widths[^1].Leaders.Sort();
        return widths.FindAll(blocks => blocks.Members.Count > 0);
    }

    private static int InVectors(List<Blocks> cut) => cut.Sum(blocks => blocks.Width > 1 ? blocks.Members.Count : 0);

    private bool Follows(int a, int b, bool followResults)
    {
        foreach (int[] offsets in moving)
        {
            if (offsets[b] != offsets[a] + 1)
            {
                return false;
            }
        }

        return Compare(steady, a, b, 0) == 0 && (!followResults || results is null || results[b] == results[a] + 1);
    }

    private int Changes(int[] offsets)
    {
        int changes = 0;
        for (int k = 1; k < Order.Count; k++)
        {
            changes += offsets[Order[k]] == offsets[Order[k - 1]] ? 0 : 1;
        }

        return changes;
    }

    private List<int> Sorted(int count)
    {
        List<int> order = [.. Permutation.Identity(count)];
        order.Sort((a, b) => Compare(a, b) is var comparison and not 0 ? comparison : a - b);

        // Members with the very same loads, such as a point's entries of J, belong to different runs.
        long[] keys = new long[count];
        for (int k = 1, repeat = 0; k < count; k++)
        {
            repeat = moving.Count > 0 && Compare(order[k - 1], order[k]) == 0 ? repeat + 1 : 0;
            keys[k] = ((long)repeat << 32) + k;
        }

        Array.Sort(keys);
        return [.. keys.Select(key => order[(int)key])];
    }

    /// <summary>By the steady loads, then by the stencil, and last by its place on the grid.</summary>
    private int Compare(int a, int b)
    {
        int distance = moving.Count > 0 ? moving[0][a] - moving[0][b] : 0;
        int comparison = Compare(steady, a, b, 0);
        comparison = comparison != 0 ? comparison : Compare(moving, a, b, distance);
        return comparison != 0 ? comparison : distance;
    }

    private static int Compare(List<int[]> loads, int a, int b, int distance)
    {
        foreach (int[] offsets in loads)
        {
            if (offsets[a] - offsets[b] != distance)
            {
                return offsets[a] - offsets[b] - distance;
            }
        }

        return 0;
    }

    /// <summary>The members that run at one width, and the first member of each vector.</summary>
    public sealed record Blocks(int Width, List<int> Leaders, List<int> Members);
}
