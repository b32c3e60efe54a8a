namespace Stepwell.LinearAlgebra;

/// <summary>Arrays of indices.</summary>
internal static class Permutation
{
    public static int[] Identity(int size)
    {
        int[] order = new int[size];
        for (int i = 0; i < size; i++)
        {
            order[i] = i;
        }

        return order;
    }

    public static int[] Inverse(int[] order)
    {
        int[] position = new int[order.Length];
        for (int i = 0; i < order.Length; i++)
        {
            position[order[i]] = i;
        }

        return position;
    }

    public static int[] Filled(int size, int value)
    {
        int[] result = new int[size];
        Array.Fill(result, value);
        return result;
    }

    /// <summary>A hundred indices and one in every hundred, ascending, and in step with no grid.</summary>
    public static int[] Sample(int size)
    {
        const double GoldenRatio = 0.6180339887498949;
        int[] sample = Identity(Math.Min(size, 100 + (size / 100)));
        for (int k = 0; k < sample.Length; k++)
        {
            sample[k] = (int)Math.Min(size - 1, (k + (k * GoldenRatio % 1)) * ((double)size / sample.Length));
        }

        return sample;
    }

    /// <summary>Lists the indices of the keys, grouped by key and ascending within a group (a counting sort).</summary>
    public static (int[] Starts, int[] Members) GroupBy(ReadOnlySpan<int> keys, int groups)
    {
        int[] starts = new int[groups + 1];
        foreach (int key in keys)
        {
            starts[key]++;
        }

        for (int group = 0; group < groups; group++)
        {
            starts[group + 1] += starts[group];
        }

        int[] members = new int[keys.Length];
        for (int i = keys.Length - 1; i >= 0; i--)
        {
            members[--starts[keys[i]]] = i;
        }

        return (starts, members);
    }
}
