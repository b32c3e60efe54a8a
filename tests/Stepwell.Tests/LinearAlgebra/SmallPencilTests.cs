using System.Numerics;
using CsCheck;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class SmallPencilTests
{
    /// <summary>
    /// A ring x(i)' = c·x(i) + x(i − 1) has the eigenvalues c + exp(2πik/n). Each link may go through an algebraic
    /// state, and each state and each equation has a unit of its own.
    /// </summary>
    [Fact]
    public void ARingHasItsEigenvaluesInAnyUnits() =>
        Gen.Select(Gen.Int[2, 12], Gen.Double[-1.2, 1.2], Gen.Bool, Gen.Int[-15, 15].Array[48]).Sample(
            (size, centre, isAlgebraic, powers) =>
            {
                const double Rate = 0.0123;
                int count = isAlgebraic ? 2 * size : size;
                double Units(int row, int column) => Math.Pow(10, powers[row] + powers[24 + column]);
                var pencil = new SmallPencil(count);
                pencil.Clear(count);
                for (int i = 0; i < size; i++)
                {
                    int before = (i + size - 1) % size, link = isAlgebraic ? size + i : i;
                    pencil.M(i, i) = Units(i, i);
                    pencil.J(i, i) = centre * Units(i, i);
                    pencil.J(link, before) = Units(link, before);
                    if (isAlgebraic)
                    {
                        pencil.J(i, link) = Units(i, link);
                        pencil.J(link, link) = -Units(link, link);
                    }
                }

                Complex[] found = [.. pencil.Beyond(Rate, shift: 3)];

                Complex[] expected = [.. Enumerable.Range(0, size)
                    .Select(k => centre + Complex.FromPolarCoordinates(1, 2 * Math.PI * k / size))
                    .Where(value => value.Real > Rate)];
                Assert.Equal(expected.Length, found.Length);
                Assert.All(expected, value => Assert.Contains(found, other => (other - value).Magnitude < 1e-8));
            },
            seed: "000000000014", iter: 300, threads: 1);
}
