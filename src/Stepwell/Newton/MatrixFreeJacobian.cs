using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>J v from the user's product, or as (f(y + σ v) − f(y)) / σ.</summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class MatrixFreeJacobian(OdeSystem system) : ILinearOperator
{
    // The length of σ v: relative to the state where f is linear, and at the least in tolerances.
    private const double LinearReach = 1e-2, LeastReach = 0.1;
    private const double LeastRelativeTolerance = 1e-14;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray value = system.Context.NewVector();
    private readonly AlignedArray shifted = system.Context.NewVector();
    private double time;
    private bool hasValue;

    public double Time => time;

    public AlignedArray Point { get; } = system.Context.NewVector();

    /// <summary>The length of σ v in tolerances: half the digits of y, or far more where f is linear.</summary>
    private double Reach => (system.IsLinear ? LinearReach : DifferenceJacobian.RootOfRounding)
        / Math.Max(context.Scale.Relative, LeastRelativeTolerance);

    public void MoveTo(double t, AlignedArray y)
    {
        (time, hasValue) = (t, false);
        context.Space.Copy(y, Point);
    }

    public void Apply(AlignedArray x, AlignedArray result)
    {
        if (system is DelegateSystem { Product: not null } given)
        {
            given.Multiply(time, Point, x, result);
            return;
        }

        if (!hasValue)
        {
            system.Evaluate(time, Point, value);
            hasValue = true;
        }

        double length = context.Norm(x);
        double sigma = length == 0 ? 1 : Math.Max(Reach, LeastReach) / length;
        context.Space.Combine(shifted, Point, [sigma], [x]);
        system.Evaluate(time, shifted, result);
        context.Space.AddScaled(-1, value, result);
        context.Space.Scale(1 / sigma, result, result);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref time);
        archive.Sync(ref hasValue);
        archive.Sync(Point);
        archive.Sync(value);
    }
}
