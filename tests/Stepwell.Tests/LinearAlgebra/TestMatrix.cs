using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

/// <summary>A sparse matrix with plain arithmetic, against which the solvers are checked.</summary>
internal sealed class TestMatrix
{
    public TestMatrix(int size, IEnumerable<(int Row, int Column, Complex Value)> entries)
    {
        var listed = entries.ToList();
        Pattern = new SparsityPattern(size, listed.Select(e => (e.Row, e.Column)));
        (Real, Imaginary) = (new(Pattern.Count), new(Pattern.Count));
        foreach ((int row, int column, Complex value) in listed)
        {
            Real[Pattern.IndexOf(row, column)] += value.Real;
            Imaginary[Pattern.IndexOf(row, column)] += value.Imaginary;
        }
    }

    public SparsityPattern Pattern { get; }

    public AlignedArray Real { get; }

    public AlignedArray Imaginary { get; }

    public int Size => Pattern.Size;

    /// <summary>
    /// Rows that dominate on a diagonal, shuffled or not: well conditioned, but maybe in need of pivots.
    /// </summary>
    public static TestMatrix Random(Random random, int size, int perRow, bool shuffleRows)
    {
        int[] rows = Permutation.Identity(size);
        if (shuffleRows)
        {
            random.Shuffle(rows);
        }

        Complex Entry() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        return new(size, Enumerable.Range(0, size).SelectMany(i => Enumerable.Range(0, perRow)
            .Select(_ => (rows[i], random.Next(size), Entry()))
            .Append((rows[i], i, Entry() + ((random.Next(2) * 2) - 1) * (perRow + 2)))));
    }

    /// <summary>
    /// shift I minus the Laplacian with no flux through the walls, plus upwind flow along the first axis.
    /// </summary>
    public static TestMatrix Grid(int[] sides, Complex shift, double flow = 0) =>
        new(sides.Aggregate((a, b) => a * b), GridEntries(sides, shift, flow));

    public static IEnumerable<(int Row, int Column, Complex Value)> GridEntries(
        int[] sides, Complex shift, double flow = 0)
    {
        for (int i = 0, size = sides.Aggregate((a, b) => a * b); i < size; i++)
        {
            yield return (i, i, shift);
            for (int axis = 0, stride = 1; axis < sides.Length; stride *= sides[axis++])
            {
                if (i / stride % sides[axis] > 0)
                {
                    double upwind = axis == 0 ? 1 + flow : 1;
                    yield return (i, i, upwind);
                    yield return (i, i - stride, -upwind);
                    yield return (i - stride, i - stride, 1);
                    yield return (i - stride, i, -1);
                }
            }
        }
    }

    public static AlignedArray Vector(int size, Func<int, double> entry)
    {
        var vector = new AlignedArray(size);
        for (int i = 0; i < size; i++)
        {
            vector[i] = entry(i);
        }

        return vector;
    }

    /// <summary>A solution that is rough, and has a smooth part too.</summary>
    public static Complex Known(int i) => new(1 + Math.Sin(1.0 * i * i), Math.Cos(0.7 * i * i));

    public VectorSpace Space(int threads = 1) => new(Size, new Workers(threads), null);

    /// <summary>The root mean square error in solving for <see cref="Known"/> with the real part.</summary>
    public double ErrorOf(LinearSolver solver, double tolerance = 0)
    {
        AlignedArray x = RealSolution(solver, tolerance);
        return Math.Sqrt(Enumerable.Range(0, Size).Average(i => Math.Pow(x[i] - Known(i).Real, 2)));
    }

    public AlignedArray RealSolution(LinearSolver solver, double tolerance = 0)
    {
        AlignedArray b = Vector(Size, row => RowTimesKnown(row, k => Real[k]).Real);
        Assert.True(solver.Factor(Real));
        Assert.True(solver.Solve(b, Vector(Size, _ => 1), tolerance));
        return b;
    }

    public double ErrorOf(ComplexLinearSolver solver, double tolerance = 0)
    {
        Complex[] b = [.. Enumerable.Range(0, Size).Select(row => RowTimesKnown(row, k => new(Real[k], Imaginary[k])))];
        AlignedArray re = Vector(Size, i => b[i].Real), im = Vector(Size, i => b[i].Imaginary);
        Assert.True(solver.Factor(Real, Imaginary));
        Assert.True(solver.Solve(re, im, Vector(Size, _ => 1), tolerance));
        return Math.Sqrt(Enumerable.Range(0, Size)
            .Average(i => Math.Pow((new Complex(re[i], im[i]) - Known(i)).Magnitude, 2)));
    }

    private Complex RowTimesKnown(int row, Func<int, Complex> entry)
    {
        Complex sum = 0;
        for (int k = Pattern.RowStarts[row]; k < Pattern.RowStarts[row + 1]; k++)
        {
            sum += entry(k) * Known(Pattern.Columns[k]);
        }

        return sum;
    }
}
