using Stepwell.Control;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;

namespace Stepwell.Steppers.Radau;

/// <summary>The stages Z_j = u(c_j) − y0 of the step under way and of the last one, a stage per lane.</summary>
internal sealed class RadauStages(OdeSystem system)
{
    private const int Width = LaneLayout.Width;

    private readonly StageArithmetic arithmetic = StageArithmetic.Widest;
    private readonly IStageFunction function = system.CreateStageFunction();
    private readonly SolveContext context = system.Context;
    private readonly AlignedArray times = new(Width);
    private readonly AlignedArray y = NewLanes(system), f = NewLanes(system);
    private readonly AlignedArray massZ = system.Mass.IsIdentity ? default : NewLanes(system);
    private AlignedArray z = NewLanes(system), previousZ = NewLanes(system);

    /// <summary>The right side of the Newton systems, and then their solution.</summary>
    public AlignedArray Modes { get; } = NewLanes(system);

    /// <summary>Guesses the stages by continuing the last step's polynomial; with a ratio of 0, as the start.</summary>
    public void Predict(RadauScheme previous, RadauScheme scheme, double ratio, double t, double h)
    {
        arithmetic.Line(t, h, scheme.Nodes, times);
        arithmetic.Extrapolate(previous, previousZ, scheme, ratio, context.Start, z, y);
    }

    /// <summary>Puts the residual of M D Z / h = f(y0 + Z) into <see cref="Modes"/>.</summary>
    public void FormResidual(RadauScheme scheme, double inverseStep, bool isFirst)
    {
        function.Evaluate(times, y, f, scheme.Stages + 1, startIsKnown: !isFirst);
        arithmetic.Residual(scheme, f, MassTimesStages(scheme), inverseStep, Modes);
    }

    /// <summary>Adds the increment in <see cref="Modes"/>, and returns the square of its weighted size.</summary>
    public double Update(RadauScheme scheme)
    {
        double share = 1.0 / (scheme.Stages * context.Space.GlobalLength);
        double squares = arithmetic.Update(scheme, Modes, context.Weights, context.Start, z, y);
        return context.Space.Sum(squares) * share;
    }

    public StageLanes InLanes(RadauScheme scheme) => new(times, y, scheme.Stages);

    public void CopyStage(int stage, AlignedArray result) => LaneLayout.Extract(y, stage, result);

    /// <summary>f at a stage. f(t, y0) rides along in the lane after the stages.</summary>
    public void CopySlope(int stage, AlignedArray result) => LaneLayout.Extract(f, stage, result);

    /// <summary>Σ |f| at a stage, in tolerances.</summary>
    public double SumOfSlopes(int stage) => context.Space.Sum(LaneLayout.WeightedSum(f, stage, context.Weights));

    /// <summary>Turns a value of f at the start of the step into the defect f − M u'(0) of the polynomial.</summary>
    public void SubtractSlope(RadauScheme scheme, double inverseStep, AlignedArray values) =>
        StageArithmetic.AddCombination(
            MassTimesStages(scheme), scheme.StartSlope.Span[..scheme.Stages], -inverseStep, values, values);

    public void Interpolate(RadauScheme scheme, double theta, AlignedArray result)
    {
        Span<double> weights = stackalloc double[Width];
        scheme.InterpolationWeights(theta, weights);
        StageArithmetic.AddCombination(z, weights[..scheme.Stages], 1, context.Start, result);
    }

    /// <summary>u and du/dθ at the scheme's probe.</summary>
    public void Probe(RadauScheme scheme, AlignedArray value, AlignedArray slope)
    {
        Interpolate(scheme, scheme.Probe, value);
        slope.Span.Clear();
        StageArithmetic.AddCombination(z, scheme.ProbeSlope.Span[..scheme.Stages], 1, slope, slope);
    }

    /// <summary>Puts into <see cref="Modes"/> the right side of M D (E − e) / h = J E, given M e.</summary>
    public void Linearize(RadauScheme scheme, in AlignedArray massChange, double inverseStep) =>
        StageArithmetic.Spread(massChange, scheme.ConstantToModes, inverseStep, Modes);

    /// <summary>u' at the end of the step.</summary>
    public void CopyEndSlope(RadauScheme scheme, double inverseStep, AlignedArray slope)
    {
        slope.Span.Clear();
        StageArithmetic.AddCombination(z, scheme.EndSlope.Span[..scheme.Stages], inverseStep, slope, slope);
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

    private AlignedArray MassTimesStages(RadauScheme scheme)
    {
        if (system.Mass.Matrix is not { } mass)
        {
            return z;
        }

        arithmetic.Multiply(mass.Pattern, mass.Values, z, massZ, scheme.Stages);
        return massZ;
    }
}
