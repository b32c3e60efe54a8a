using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Steppers.Radau;

/// <summary>The stages Z_j = u(c_j) − y0 of the step under way and of the last one, a stage per lane.</summary>
internal sealed unsafe class RadauStages(OdeSystem system)
{
    private const int Width = LaneLayout.Width;

    private readonly StageArithmetic arithmetic = StageArithmetic.Widest;
    private readonly IStageFunction function = system.CreateStageFunction();
    private readonly SolveContext context = system.Context;
    private readonly int size = system.Context.Size;
    private readonly AlignedArray times = new(Width);
    private readonly AlignedArray y = NewLanes(system), f = NewLanes(system);
    private readonly AlignedArray massZ = system.Mass.IsIdentity ? default : NewLanes(system);
    private AlignedArray z = NewLanes(system), previousZ = NewLanes(system);

    /// <summary>The right side of the Newton systems, and then their solution.</summary>
    public AlignedArray Modes { get; } = NewLanes(system);

    /// <summary>Guesses the stages by continuing the last step's polynomial; with a ratio of 0, as the start.</summary>
    public void Predict(RadauScheme previous, RadauScheme scheme, double ratio, double t, double h)
    {
        arithmetic.Line(t, h, scheme.Nodes.Pointer, times.Pointer);
        arithmetic.Extrapolate(
            previous, previousZ.Pointer, scheme, ratio, context.Start.Pointer, z.Pointer, y.Pointer, size);
    }

    /// <summary>Puts the residual of M D Z / h = f(y0 + Z) into <see cref="Modes"/>.</summary>
    public void FormResidual(RadauScheme scheme, double inverseStep, bool isFirst)
    {
        function.Evaluate(times, y, f, scheme.Stages + 1, startIsKnown: !isFirst);
        arithmetic.Residual(scheme, f.Pointer, MassTimesStages(scheme), inverseStep, Modes.Pointer, size);
    }

    /// <summary>Adds the increment in <see cref="Modes"/>, and returns the square of its weighted size.</summary>
    public double Update(RadauScheme scheme)
    {
        double squares = arithmetic.Update(
            scheme, Modes.Pointer, context.Weights.Pointer, context.Start.Pointer, z.Pointer, y.Pointer, size);
        return context.Space.Sum(squares) / (scheme.Stages * context.Space.GlobalLength);
    }

    public void CopyStage(int stage, AlignedArray result) => LaneLayout.Extract(y, stage, result);

    /// <summary>f at a stage. f(t, y0) rides along in the lane after the stages.</summary>
    public void CopySlope(int stage, AlignedArray result) => LaneLayout.Extract(f, stage, result);

    /// <summary>Turns a value of f at the start of the step into the defect f − M u'(0) of the polynomial.</summary>
    public void SubtractSlope(RadauScheme scheme, double inverseStep, AlignedArray values) =>
        AddCombination(MassTimesStages(scheme), scheme.StartSlope.Pointer, scheme.Stages, -inverseStep, values, values);

    public void Interpolate(RadauScheme scheme, double theta, AlignedArray result)
    {
        double* weights = stackalloc double[Width];
        scheme.InterpolationWeights(theta, new Span<double>(weights, Width));
        AddCombination(z.Pointer, weights, scheme.Stages, 1, context.Start, result);
    }

    /// <summary>u and du/dθ at the scheme's probe.</summary>
    public void Probe(RadauScheme scheme, AlignedArray value, AlignedArray slope)
    {
        Interpolate(scheme, scheme.Probe, value);
        slope.Span.Clear();
        AddCombination(z.Pointer, scheme.ProbeSlope.Pointer, scheme.Stages, 1, slope, slope);
    }

    public void Accept() => (z, previousZ) = (previousZ, z);

    /// <summary>What a failed attempt left must not reach the next prediction, even times 0.</summary>
    public void Forget() => previousZ.Span.Clear();

    public void Persist(Archive archive)
    {
        archive.Sync(z);
        archive.Sync(previousZ);
    }

    private static AlignedArray NewLanes(OdeSystem system) => new(Width * system.Context.Size);

    private void AddCombination(
        double* lanes, double* weights, int stages, double scale, AlignedArray start, AlignedArray result)
    {
        for (int i = 0; i < size; i++, lanes += Width)
        {
            double even = weights[0] * lanes[0], odd = 0;
            for (int j = 1; j < stages; j += 2)
            {
                odd += weights[j] * lanes[j];
                even += weights[j + 1] * lanes[j + 1];
            }

            result[i] = start[i] + (scale * (even + odd));
        }
    }

    private double* MassTimesStages(RadauScheme scheme)
    {
        if (system.Mass.Matrix is not { } mass)
        {
            return z.Pointer;
        }

        arithmetic.Multiply(mass, z.Pointer, massZ.Pointer, scheme.Stages);
        return massZ.Pointer;
    }
}
