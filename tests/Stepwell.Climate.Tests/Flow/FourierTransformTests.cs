using System.Numerics;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Tests.Flow;

public class FourierTransformTests
{
    // Every radix, the first primes that need a chirp, and multiples of them.
    [Fact]
    public void EveryLengthGivesTheDefiningSum() => Assert.All(
        Enumerable.Range(1, 90).Concat([256, 300, 307]),
        length =>
        {
            var random = new Random(length);
            ComplexLanes[] z = [.. Enumerable.Range(0, length).Select(
                _ => ComplexLanes.Of(_ => new Complex(random.NextDouble(), random.NextDouble())))];
            int lane = length % Vector<double>.Count;
            Complex InLane(ComplexLanes value) => new(value.Real[lane], value.Imaginary[lane]);
            Complex[] given = Array.ConvertAll(z, InLane);

            FourierTransform.Of(length).Apply(z);

            for (int m = 0; m < length; m++)
            {
                Complex sum = given
                    .Select((q, j) => q * Complex.FromPolarCoordinates(1, -Math.Tau * (j * m % length) / length))
                    .Aggregate(Complex.Add);
                Assert.InRange((sum - InLane(z[m])).Magnitude, 0, 1e-14 * length);
            }
        });
}
