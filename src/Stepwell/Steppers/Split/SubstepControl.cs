using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;
using static System.FormattableString;

namespace Stepwell.Steppers.Split;

/// <summary>
/// Chooses the number of substeps in a step, unless the user has: enough for stability, by the spectral radius of
/// the fast part, and more where the error of a Runge-Kutta substep exceeds the tolerance.
/// </summary>
internal sealed class SubstepControl
{
    private const int MostSubsteps = 1 << 20;
    private const int ErrorExponent = 4;
    private const int StepsBetweenEstimates = 20;
    private const double RungeKuttaLimit = 2.83;

    private readonly SolveContext context;
    private readonly MatrixFreeJacobian? jacobian;
    private readonly MassOperator mass;
    private readonly AlignedArray direction, image;
    private readonly bool isConstant;

    // The product of substep and spectral radius that is aimed at. The power method errs on the low side.
    private readonly double reach;
    private Memory memory;

    public SubstepControl(SplitSystem parts)
    {
        (context, mass, reach) = (parts.Whole.Context, parts.Whole.Mass, parts.Substep is null ? 2 : 1);
        if (parts.Fast is { } fast && (parts.Substep is null || !IsGiven))
        {
            (jacobian, isConstant) = (new MatrixFreeJacobian(fast), fast.IsLinear);
            (direction, image) = (context.NewVector(), context.NewVector());
        }
    }

    public string? Warning => memory.Needed == 0 ? null
        : "The substeps are beyond their stability limit, so the result may be wrong. "
            + Invariant($"The fast part needs about {memory.Needed} in a step.");

    private bool IsGiven => context.Options.Substeps is not null;

    /// <summary>The number for a step of h from the context's Start.</summary>
    public int CountFor(double t, double h)
    {
        if (jacobian is not null && memory.StepsToEstimate == 0)
        {
            (memory.Radius, memory.StepsToEstimate) = (SpectralRadius(t), isConstant ? -1 : StepsBetweenEstimates);
        }

        double forStability = Math.Abs(h) * memory.Radius / reach;
        if (context.Options.Substeps is not { } given)
        {
            return Whole(Math.Max(forStability, Math.Abs(h) * memory.RateForAccuracy));
        }

        bool isUnstable = context.IsFixedStep && forStability * reach > 1.1 * RungeKuttaLimit * given;
        memory.Needed = isUnstable ? Math.Max(memory.Needed, Whole(forStability)) : memory.Needed;
        return given;
    }

    /// <summary>
    /// Learns from the largest error of a substep. True if the step is worth repeating with more of them.
    /// </summary>
    public bool Review(double h, int count, double error)
    {
        if (IsGiven || !double.IsFinite(error))
        {
            return false;
        }

        StepSizeRule rule = StepSizeRule.Substeps;
        double growth = rule.Growth(rule.Headroom(error, ErrorExponent), mayGrow: true);
        memory.RateForAccuracy = count == 1 && error <= 1 ? 0 : count / Math.Abs(h) / growth;
        return error > 1 && count < MostSubsteps;
    }

    public void Accept() => memory.StepsToEstimate -= memory.StepsToEstimate > 0 ? 1 : 0;

    public void Restart() => memory = new Memory { Needed = memory.Needed };

    public void Reset() => memory = default;

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private static int Whole(double count) => (int)Math.Clamp(Math.Ceiling(count), 1, MostSubsteps);

    /// <summary>
    /// The power method. Waves have pairs of eigenvalues, so growth is averaged over an even number of products.
    /// </summary>
    private double SpectralRadius(double t)
    {
        const int Settling = 8, Averaged = 8;
        jacobian!.MoveTo(t, context.Start);
        for (int i = 0; i < direction.Length; i++)
        {
            // Irregular, so that it has a share of every mode.
            direction[i] = ((0.7548776662466927 * (i + 1) * (i + 1) % 1) - 0.5) / context.Weights[i];
        }

        double logarithm = 0;
        for (int product = 0; product < Settling + Averaged; product++)
        {
            jacobian.Apply(direction, image);
            mass.Solve(image);
            double growth = context.Norm(image);
            if (!(growth > 0 && double.IsFinite(growth)))
            {
                return 0;
            }

            context.Space.Scale(1 / growth, image, direction);
            logarithm += product < Settling ? 0 : Math.Log(growth);
        }

        return Math.Exp(logarithm / Averaged);
    }

    private struct Memory
    {
        public double Radius, RateForAccuracy;
        public int StepsToEstimate, Needed;
    }
}
