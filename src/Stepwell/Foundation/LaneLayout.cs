namespace Stepwell.Foundation;

/// <summary>Moves plain vectors in and out of arrays that hold 8 lanes per state, at [8 · state + lane].</summary>
internal static class LaneLayout
{
    public const int Width = AlignedArray.Block;

    public static void Extract(AlignedArray lanes, int lane, AlignedArray vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            vector[i] = lanes[(Width * i) + lane];
        }
    }

    public static void Insert(AlignedArray vector, AlignedArray lanes, int lane)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            lanes[(Width * i) + lane] = vector[i];
        }
    }
}
