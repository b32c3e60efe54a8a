using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Periodic;

/// <summary>
/// Estimates the way to the cycle from the change over one period. With z = −P M⁻¹J, a period damps a disturbance by
/// e^(−z), and the way is the change times 1 / (1 − e^(−z)). With 1 + z + z²/2 for e^z that is 1 + 2 / (z (z + 2)),
/// which is within 8 % for every positive z.
/// </summary>
internal sealed class JacobianPreconditioner(PeriodMap map, OdeSystem system)
{
    // Stands in for the shift 0, at which a conserved quantity would make the matrix singular.
    private const double SmallShift = 1e-6;

    // An iterative solver's error, as a share of the right side. Anderson acceleration needs a map that is linear.
    private const double SolveTolerance = 1e-6;

    private readonly AlignedArray slow = new(map.Problem.Size), scratch = new(map.Problem.Size);
    private IterationMatrix[]? factors;

    /// <summary>The factorisations that it has cost.</summary>
    public int Factorizations { get; private set; }

    public void Apply(Span<double> change)
    {
        factors ??= Factorize();
        change.CopyTo(slow);
        foreach (IterationMatrix factor in factors)
        {
            // (z + s)⁻¹ v = (M s/P − J)⁻¹ M v / P
            system.Context.Space.Scale(1 / map.Period, system.Mass.Times(slow, scratch), slow);
            factor.Solve(slow, SolveTolerance * system.Context.Norm(slow));
        }

        for (int i = 0; i < change.Length && factors.Length > 0; i++)
        {
            change[i] += 2 * slow[i];
        }
    }

    /// <summary>With no factors, for a singular matrix, the change is left as it is.</summary>
    private IterationMatrix[] Factorize()
    {
        var jacobian = new Linearization(system);
        map.Problem.InitialState.CopyTo(scratch);
        jacobian.Update(map.From, scratch);
        IterationMatrix[] matrices = [IterationMatrix.For(jacobian), IterationMatrix.For(jacobian)];
        Factorizations = matrices.Length;
        return matrices[0].FactorUncounted(SmallShift / map.Period) && matrices[1].FactorUncounted(2 / map.Period)
            ? matrices
            : [];
    }
}
