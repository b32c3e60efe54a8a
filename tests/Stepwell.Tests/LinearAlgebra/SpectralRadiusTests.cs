using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class SpectralRadiusTests
{
    private const int Size = 32;

    // The eigenvalues of the second difference with fixed ends are −4 sin²(kπ / 2(n + 1)).
    private static readonly double Exact = 4 * Math.Pow(Math.Sin(Size * Math.PI / (2 * (Size + 1))), 2);

    private readonly VectorSpace space = new(Size, Workers.Single, null);

    [Fact]
    public void ThePowerMethodComesNearFromBelow()
    {
        AlignedArray[] vectors = AlignedArray.Many(3, Size);
        vectors[0].Span.Fill(1);
        var method = new PowerMethod(space, vectors[0], mostProducts: 16, averaged: 8);
        method.FillIrregular(vectors[1]);
        Assert.InRange(method.Estimate(new SecondDifference(), vectors[1], vectors[2]), 0.9 * Exact, Exact);
    }

    [Fact]
    public void ArnoldiFromTheIrregularVectorFindsEveryMode()
    {
        var start = new AlignedArray(Size);
        for (int i = 0; i < Size; i++)
        {
            start[i] = IrregularVector.Centred(i);
        }

        var arnoldi = new Arnoldi(space, start, Size);
        while (arnoldi.Dimension < Size)
        {
            Assert.True(arnoldi.Remainder > 1e-3);
            var image = new AlignedArray(Size);
            new SecondDifference().Apply(arnoldi.Basis[^1], image);
            arnoldi.Extend(image);
        }

        Assert.Equal(Exact, SpectralRadius.Of(arnoldi.Hessenberg, Size), 1e-9);
    }

    private sealed class SecondDifference : ILinearOperator
    {
        public void Apply(AlignedArray x, AlignedArray result)
        {
            for (int i = 0; i < Size; i++)
            {
                result[i] = (i > 0 ? x[i - 1] : 0) - (2 * x[i]) + (i + 1 < Size ? x[i + 1] : 0);
            }
        }
    }
}
