using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>An LU factorisation of real or complex matrices that share one pattern.</summary>
internal abstract unsafe class Factorization<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>A pivot that was not chosen for this matrix is given up if it makes a larger multiplier.</summary>
    protected const double LargestMultiplier = 1e4;

    /// <summary>Meaningful for real matrices only.</summary>
    public abstract int DeterminantSign { get; }

    /// <summary>Takes the entries in the pattern's order. False if the matrix is singular or not finite.</summary>
    public abstract bool Factor(T* values);

    /// <summary>Overwrites b, which is padded to a whole cache line, with the solution.</summary>
    public abstract void Solve(T* b);

    /// <summary>
    /// Forgets what earlier matrices have left behind, so that a new run gives the bits of the first.
    /// </summary>
    public virtual void Reset()
    {
    }

    /// <summary>
    /// Saves or restores any choices that the next <see cref="Factor"/> takes over from earlier ones.
    /// </summary>
    public virtual void Persist(Archive archive)
    {
    }

    public static bool IsUsablePivot(double magnitude) => magnitude is > 1e-300 and < double.PositiveInfinity;

    /// <summary>One over the sum of a row's magnitudes: scaled by this, the rows' pivots can be compared.</summary>
    protected static double RowScale(SparsityPattern pattern, T* values, int row)
    {
        double sum = 0;
        for (int k = pattern.RowStarts[row], end = pattern.RowStarts[row + 1]; k < end; k++)
        {
            sum += values[k].Magnitude;
        }

        return 1 / sum;
    }

    protected static int SignOfProduct(T* values, int count, int stride)
    {
        int sign = 1;
        for (nint k = 0; k < count; k++)
        {
            sign = values[k * stride].Re < 0 ? -sign : sign;
        }

        return sign;
    }

    /// <summary>The sign of the permutation that swaps row k with row swaps[k], for each k in turn.</summary>
    protected static int SignOfSwaps(ReadOnlySpan<int> swaps)
    {
        int sign = 1;
        for (int k = 0; k < swaps.Length; k++)
        {
            sign = swaps[k] == k ? sign : -sign;
        }

        return sign;
    }
}

internal sealed unsafe class RealDirectSolver(SparsityPattern pattern, Factorization<RealScalar> lu) : LinearSolver
{
    private bool isFactored;

    public override int DeterminantSign => isFactored ? lu.DeterminantSign : 0;

    public override bool Factor(AlignedArray values)
    {
        Assertion.HasLength(values, pattern.Count);
        return isFactored = lu.Factor((RealScalar*)values.Pointer);
    }

    public override bool Solve(AlignedArray b, AlignedArray weights, double tolerance)
    {
        Assertion.IsPadded(b, pattern.Size);
        lu.Solve((RealScalar*)b.Pointer);
        return true;
    }

    public override void Reset() => lu.Reset();

    public override void Persist(Archive archive, AlignedArray values)
    {
        lu.Persist(archive);
        base.Persist(archive, values);
    }
}

internal sealed unsafe class ComplexDirectSolver(SparsityPattern pattern, Factorization<ComplexScalar> lu)
    : ComplexLinearSolver
{
    private readonly ScalarArray<ComplexScalar> entries = new(pattern.Count);
    private readonly ScalarArray<ComplexScalar> x = new(pattern.Size);

    public override bool Factor(AlignedArray real, AlignedArray imaginary)
    {
        Interleave(real, imaginary, entries.Span);
        return lu.Factor(entries.Pointer);
    }

    public override bool Solve(AlignedArray real, AlignedArray imaginary, AlignedArray weights, double tolerance)
    {
        Span<ComplexScalar> solution = x.Span;
        Interleave(real, imaginary, solution);
        lu.Solve(x.Pointer);
        for (int i = 0; i < solution.Length; i++)
        {
            (real[i], imaginary[i]) = solution[i];
        }

        return true;
    }

    public override void Reset() => lu.Reset();

    public override void Persist(Archive archive, AlignedArray real, AlignedArray imaginary)
    {
        lu.Persist(archive);
        base.Persist(archive, real, imaginary);
    }

    private static void Interleave(AlignedArray real, AlignedArray imaginary, Span<ComplexScalar> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = new(real[i], imaginary[i]);
        }
    }
}
