using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// An orthonormal basis V, with its images A V under an operator that is dear to apply. Linear solves and the search
/// for outer eigenvalues both add to it, and both work with H = Vᵀ A V (Rayleigh-Ritz).
/// </summary>
internal sealed class Subspace(int size, Func<double[], double[]> apply)
{
    /// <summary>Beyond this, the eigenvalues of H cost more than they are worth.</summary>
    public const int LargestDimension = 240;

    // A direction is new if this share of it is outside the basis.
    private const double LeastNew = 1e-9;

    // With a Krylov space of this degree, a growing mode stood out from a million decaying ones in the tests' models.
    private const int LeastDegree = 12, LeastGrowth = 6;

    // A stable value is watched if it is this near the border of stability. A watched value is settled once more
    // dimensions move it by less than a share of its distance from there. Values nearer than the last are copies.
    private const double NearBorder = 0.1, SettledShare = 0.2, Copy = 1e-4;

    private readonly List<double[]> basis = [], images = [];
    private readonly List<List<double>> projection = [];
    private int nextImage, seeds;

    public int Dimension => basis.Count;

    /// <summary>An entry of H.</summary>
    public double this[int row, int column] => projection[row][column];

    /// <summary>Vᵀ x.</summary>
    public double[] Coordinates(double[] x) => [.. basis.Select(direction => Arrays.Dot(direction, x))];

    /// <summary>V c, and A V c.</summary>
    public (double[] Vector, double[] Image) Combine(double[] coordinates)
    {
        (double[] vector, double[] image) = (new double[size], new double[size]);
        for (int k = 0; k < Dimension; k++)
        {
            Arrays.AddScaled(coordinates[k], basis[k], vector);
            Arrays.AddScaled(coordinates[k], images[k], image);
        }

        return (vector, image);
    }

    /// <summary>Adds what is new in a direction. False if nothing is.</summary>
    public bool Add(double[] direction)
    {
        // Gram-Schmidt, twice over for accuracy.
        double[] rest = [.. direction];
        for (int pass = 0; pass < 2; pass++)
        {
            basis.ForEach(known => Arrays.AddScaled(-Arrays.Dot(known, rest), known, rest));
        }

        double length = Arrays.Length(rest);
        if (Dimension == size || !(length > LeastNew * Arrays.Length(direction)))
        {
            return false;
        }

        double[] unit = Arrays.Scaled(1 / length, rest), image = apply(unit);
        for (int row = 0; row < Dimension; row++)
        {
            projection[row].Add(Arrays.Dot(basis[row], image));
        }

        basis.Add(unit);
        images.Add(image);
        projection.Add([.. images.Select(each => Arrays.Dot(unit, each))]);
        return true;
    }

    /// <summary>
    /// The eigenvalues of H, once more dimensions no longer move those that decide stability. One Krylov sequence finds
    /// one copy of a repeated eigenvalue, so there are always more sequences than copies.
    /// </summary>
    /// <param name="margin">How far a value is on the unstable side of the border; NaN if it is of no interest.</param>
    /// <param name="noise">The error of a product.</param>
    /// <param name="eigenvalues">The dense solver to use.</param>
    public (Complex[] Values, bool AreSettled) Outermost(
        Func<Complex, double> margin, double noise, DenseEigenvalues eigenvalues)
    {
        nextImage = Dimension;
        Complex[] before = Sow(), trusted = before;
        while (Dimension < Math.Min(size, LargestDimension))
        {
            Complex[] values = Grow(Math.Max(LeastGrowth, Dimension / 4));
            Complex[] unstable = Array.FindAll(values, value => margin(value) > 0);
            IEnumerable<Complex> nearest =
                values.Where(value => margin(value) is <= 0 and > -NearBorder).OrderByDescending(margin).Take(1);
            bool Stays(Complex value) =>
                before.Min(old => (old - value).Magnitude) <= (SettledShare * Math.Abs(margin(value))) + noise;
            int Copies(Complex value) => unstable.Count(other => (other - value).Magnitude < Copy * value.Magnitude);
            bool areSettled = unstable.Concat(nearest).All(Stays)
                && unstable.Length == before.Count(value => margin(value) > 0);
            if (areSettled && unstable.All(value => Copies(value) < seeds))
            {
                return (values, true);
            }

            // A value that has not settled may lie outside the spectrum, and is no evidence of growth.
            trusted = Array.FindAll(values, value => !(margin(value) > 0) || Stays(value));
            before = areSettled ? Sow() : values;
        }

        return Dimension == size ? (before, true) : (trusted, false);

        Complex[] Sow()
        {
            AddSeed();
            return Grow(LeastDegree * seeds);
        }

        Complex[] Grow(int count)
        {
            for (int wanted = Math.Min(size, Dimension + count); Dimension < wanted;)
            {
                _ = nextImage < Dimension ? Add(images[nextImage++]) : AddSeed();
            }

            return eigenvalues.Of(Dimension, (row, column) => this[row, column]);
        }
    }

    private bool AddSeed()
    {
        int first = seeds++ * size;
        return Add(Arrays.Of(size, i => IrregularVector.Centred(first + i)));
    }
}
