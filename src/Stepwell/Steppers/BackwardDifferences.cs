using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>The recent past of the solution as ∇y, ∇²y, … at the start of the step, on an even grid.</summary>
internal sealed class BackwardDifferences
{
    private readonly SolveContext context;

    // Entry j is ∇^j y. Entry 0 is the state itself, and one more than the order serves to judge the next order.
    private readonly AlignedArray[] differences;

    public BackwardDifferences(SolveContext context, int highestOrder)
    {
        this.context = context;
        differences = [context.Start, .. AlignedArray.Many(highestOrder + 1, context.Size)];
    }

    public void Begin(double h, AlignedArray slope)
    {
        context.Space.Scale(h, slope, differences[1]);
        differences[2].Span.Clear();
    }

    /// <summary>predicted = Σ ∇^j y and offset = scale · Σ weight_j ∇^j y.</summary>
    public void Predict(
        int order, ReadOnlySpan<double> weights, double scale, AlignedArray predicted, AlignedArray offset) =>
        context.Space.SumDifferences(differences.AsSpan(0, order + 1), weights, scale, predicted, offset);

    /// <summary>Moves to the end of the step, and returns the weighted sizes of ∇^k y and ∇^(k+2) y there.</summary>
    public (double Below, double Above) Advance(int order, AlignedArray correction)
    {
        double squares =
            context.Space.AdvanceDifferences(differences.AsSpan(0, order + 2), correction, context.Weights);
        return (context.Norm(differences[order]), Math.Sqrt(context.Space.Sum(squares) / context.Space.GlobalLength));
    }

    /// <summary>Resamples the same polynomial on a grid whose step is ratio times the old one.</summary>
    public void Rescale(int order, double ratio)
    {
        // table[m, i] starts as basis polynomial i at the new grid point m, and is differenced along m.
        int width = order + 1;
        Span<double> table = stackalloc double[width * width];
        for (int m = 0; m <= order; m++)
        {
            NewtonBasis(-m * ratio, table.Slice(m * width, width));
        }

        for (int j = 1; j <= order; j++)
        {
            for (int k = 0; k < (width - j) * width; k++)
            {
                table[k] -= table[k + width];
            }

            // A new difference depends only on old ones of its order and above, so this works in place.
            context.Space.Combine(differences[j], table[j..width], differences.AsSpan(j..width));
        }
    }

    /// <summary>The polynomial through the end of the step and the last points, at θ.</summary>
    public void Interpolate(int order, AlignedArray correction, double theta, AlignedArray y)
    {
        Span<double> basis = stackalloc double[order + 1];
        NewtonBasis(theta, basis);
        context.Space.Combine(y, basis, differences.AsSpan(0, order + 1));
        context.Space.AddScaled(basis[order], correction, y);
    }

    public void Persist(Archive archive) => archive.Sync(differences[1..]);

    /// <summary>s (s + 1) … (s + j − 1) / j! for each j.</summary>
    private static void NewtonBasis(double s, Span<double> basis)
    {
        ReadOnlySpan<double> reciprocals = [1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6];
        basis[0] = 1;
        for (int j = 1; j < basis.Length; j++)
        {
            basis[j] = basis[j - 1] * ((s + j - 1) * reciprocals[j - 1]);
        }
    }
}
