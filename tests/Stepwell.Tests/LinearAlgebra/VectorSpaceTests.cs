using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class VectorSpaceTests
{
    [Theory]
    [InlineData(3, 1)]
    [InlineData(1001, 2)]
    [InlineData(20_003, 5)]
    public void KernelsEqualPlainLoops(int length, int threads)
    {
        var space = new VectorSpace(length, new Workers(threads), null);
        IEnumerable<int> all = Enumerable.Range(0, length);
        AlignedArray x = TestMatrix.Vector(length, i => i), y = TestMatrix.Vector(length, i => i % 7);
        Assert.Equal(all.Sum(i => (double)i * (i % 7)), space.Dot(x, y));
        Assert.Equal(Math.Sqrt(all.Average(i => Math.Pow(i * (i % 7), 2))), space.Norm(x, y), 1e-9);

        AlignedArray ignored = TestMatrix.Vector(length, _ => double.NaN);
        space.Combine(y, x, [2, 0, -3], [y, ignored, x]);
        space.AddScaled(4, x, y);
        space.Scale(0.5, y, y);
        Assert.Equal(all.Select(i => (double)i + (i % 7)), y.Span.ToArray());
        Assert.Equal(double.NaN, space.Norm(ignored, x));
        Assert.All(Enumerable.Range(0, space.Parts), part => Assert.Equal(part, space.PartAt(space.StartOf(part))));
    }

    [Fact]
    public void EveryPartRunsOnceWithFarMoreThreadsThanCores()
    {
        var workers = new Workers(4 * Environment.ProcessorCount);
        int[] runs = new int[workers.Count];
        for (int round = 0; round < 200; round++)
        {
            workers.RunRanges(workers.Count, (part, _, _) => runs[part]++);
        }

        Assert.All(runs, count => Assert.Equal(200, count));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void AnExceptionReachesTheCallerAndLeavesTheWorkersUsable(int failing)
    {
        var workers = new Workers(3);
        int[] runs = new int[3];
        Assert.Throws<DivideByZeroException>(
            () => workers.RunRanges(3, (part, _, _) => runs[part] = 1 / (part - failing)));
        workers.RunRanges(3, (part, _, _) => runs[part] = 7);
        Assert.Equal([7, 7, 7], runs);
    }
}
