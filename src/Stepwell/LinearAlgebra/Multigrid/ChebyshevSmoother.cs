using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Block Jacobi sweeps with Chebyshev acceleration (Golub and Varga, 1961). They are all products, so they vectorise
/// and give the same bits on any number of threads. A few damp the rough part of the error; more solve outright a
/// matrix that is dominated by its diagonal, as it is when the step is short.
/// </summary>
internal sealed unsafe class ChebyshevSmoother(GridStructure grid, SlicedMatrix matrix, VectorSpace space)
{
    private readonly PointInverse inverse = new(grid, matrix.Coupling, space);
    private readonly AlignedArray residual = new(grid.Blocks is null ? 0 : space.Length);

    // Estimates for the eigenvalues of B A: the ends of their real parts, and the size of their imaginary parts.
    private double lowest, highest, skew;

    /// <summary>The estimated condition number after block Jacobi. Infinite if the matrix may be indefinite.</summary>
    public double Condition => lowest > 0 ? highest / lowest : double.PositiveInfinity;

    /// <summary>Whether the matrix is so far from symmetric that information mostly travels one way.</summary>
    public bool IsConvective => skew > 0.3;

    /// <summary>The cost of a sweep, in products with the matrix.</summary>
    public double SweepCost =>
        1.3 + (inverse.Blocks is null ? 0 : (double)grid.Blocks!.Length / Math.Max(grid.Matrix.Length, 1));

    public bool Update(AlignedArray values)
    {
        bool isInverted = inverse.Update(values);
        (double linkShare, double asymmetry) = isInverted ? SampleLinks(values) : default;
        Span<double> worst = [isInverted ? 0 : 1, isInverted ? inverse.Radius : 0, linkShare, asymmetry];
        space.Distribution?.Max(worst);
        (highest, lowest, skew) = (1 + Math.Clamp(worst[1], 0.01, 1.2), 1 - worst[2], worst[3]);
        return worst[0] == 0;
    }

    /// <summary>
    /// Damps the error in the eigenvalues from the highest down to highest / range. Each sweep writes to the spare
    /// vector and swaps the two.
    /// </summary>
    public void Sweep(
        AlignedArray b, ref AlignedArray x, ref AlignedArray spare, int sweeps, double range, bool fromZero)
    {
        double centre = highest * (1 + (1 / range)) / 2, halfWidth = highest - centre;

        // The foci of the ellipse round the eigenvalues. For a circle they meet, and this is plain Jacobi.
        double focusSquared = Math.Max(0, (halfWidth * halfWidth) - (skew * skew)) / (centre * centre);
        double omega = 1;
        for (int k = 0; k < sweeps; k++)
        {
            if (k == 0 && fromZero)
            {
                Start(b, spare, 1 / centre);
            }
            else
            {
                bool hasEarlier = k > (fromZero ? 1 : 0);
                double* earlier = hasEarlier ? spare.Pointer : x.Pointer;
                double ofEarlier = hasEarlier ? 1 - omega : 0;
                Relax(b, x, new Step(x.Pointer, earlier, spare.Pointer, omega, ofEarlier, omega / centre));
                if (inverse.Blocks is null)
                {
                    matrix.Coupling?.AddProduct(x, spare, -omega / centre, inverse.Diagonal);
                }
            }

            (x, spare) = (spare, x);
            omega = 1 / (1 - (focusSquared * (k == 0 ? 2 : omega) / 4));
        }
    }

    // Gershgorin's bound holds by rows and by columns. A conservation law makes one of them sharp.
    private (double LinkShare, double Asymmetry) SampleLinks(AlignedArray values)
    {
        double byRows = 0, byColumns = 0, asIs = 0, rowsScaled = 0, columnsScaled = 0;
        foreach ((int row, _, (int Out, int Back)[] links) in grid.Samples)
        {
            double rowSum = 0, columnSum = 0, scale = Math.Abs(inverse.Diagonal[row]);
            foreach ((int outward, int back) in links)
            {
                double entry = values[outward], mirror = back < 0 ? 0 : values[back];
                double otherScale = Math.Abs(inverse.Diagonal[grid.Pattern.Columns[outward]]);
                (rowSum, columnSum) = (rowSum + entry, columnSum + mirror);
                asIs += Math.Abs(entry - mirror) * scale;
                rowsScaled += Math.Abs((entry * scale) - (mirror * otherScale));
                columnsScaled += Math.Abs((entry * otherScale) - (mirror * scale));
            }

            byRows = double.MaxNative(byRows, Math.Abs(rowSum) * scale);
            byColumns = double.MaxNative(byColumns, Math.Abs(columnSum) * scale);
        }

        // Asymmetry that scaling removes leaves the eigenvalues real. That of convection survives every scaling.
        double asymmetry = Math.Min(asIs, Math.Min(rowsScaled, columnsScaled)) / Math.Max(grid.Samples.Length, 1);

        // Where convection leaves no entry that leads back, the column sums are incomplete.
        return (Math.Min(byRows, Math.Max(byColumns, asymmetry)), asymmetry);
    }

    private void Start(AlignedArray b, AlignedArray x, double factor)
    {
        if (inverse.Blocks is { } blocks)
        {
            blocks.Multiply(b, new Scaled(x.Pointer, factor));
        }
        else
        {
            space.RunInLanes(new StartLoop(inverse.Diagonal.Pointer, b.Pointer, new Scaled(x.Pointer, factor)));
        }
    }

    private void Relax(AlignedArray b, AlignedArray x, Step step)
    {
        if (inverse.Blocks is { } blocks)
        {
            matrix.Residual(b, x, residual);
            blocks.Multiply(residual, step);
        }
        else
        {
            matrix.Multiply(x, new ScaledResidual(inverse.Diagonal.Pointer, b.Pointer, step));
        }
    }

    /// <summary>The three-term recurrence, given B (b - A x).</summary>
    private readonly struct Step(double* x, double* earlier, double* next, double ofX, double ofEarlier, double gain)
        : IProductSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V>
        {
            V past = V.MultiplyAdd(V.All(ofX), V.Load(x + row), V.All(ofEarlier) * V.Load(earlier + row));
            V.MultiplyAdd(V.All(gain), product, past).Store(next + row);
        }
    }

    private readonly struct ScaledResidual(double* scales, double* b, Step step) : IProductSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V> => step.Take(row, V.Load(scales + row) * (V.Load(b + row) - product));
    }

    private readonly struct Scaled(double* result, double factor) : IProductSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take<V>(nint row, V product)
            where V : unmanaged, ILanes<V> => (V.All(factor) * product).Store(result + row);
    }

    private readonly struct StartLoop(double* scales, double* b, Scaled sink) : ILaneLoop
    {
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            for (nint i = start; i < end; i += V.Count)
            {
                sink.Take(i, V.Load(scales + i) * V.Load(b + i));
            }

            return 0;
        }
    }
}
