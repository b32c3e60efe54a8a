using CsCheck;
using Stepwell.Foundation;

namespace Stepwell.Tests.Foundation;

public sealed class AlignedArrayTests
{
    [Fact]
    public void ArraysStartCleanOnCacheLinesAndShareNoPadding() => Gen.Int[0, 80].Array[1, 60].Sample(AssertApart);

    private static unsafe void AssertApart(int[] lengths)
    {
        AlignedArray[] arrays = Array.ConvertAll(lengths, length => new AlignedArray(length));
        for (int k = 0; k < arrays.Length; k++)
        {
            var padded = new Span<double>(arrays[k].Pointer, arrays[k].PaddedLength);
            Assert.Equal(lengths[k], arrays[k].Length);
            Assert.Equal(0, (long)arrays[k].Pointer % 64);
            Assert.False(padded.ContainsAnyExcept(0));
            padded.Fill(1);
        }

        GC.KeepAlive(arrays);
    }
}
