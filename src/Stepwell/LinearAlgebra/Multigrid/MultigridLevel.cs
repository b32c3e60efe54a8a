using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// One V-cycle of algebraic multigrid, from this grid down. It goes only as deep as the matrix needs: once the shift
/// dominates a grid, Chebyshev sweeps finish the job there. So short steps never pay for coarse grids at all.
/// </summary>
/// <param name="grid">The pattern.</param>
/// <param name="matrix">The entries, which the owner loads before each <see cref="Update"/>.</param>
/// <param name="space">The vectors' space. It spans processes only if the matrix does; they then all act alike.</param>
internal sealed class MultigridLevel(GridStructure grid, SlicedMatrix matrix, VectorSpace space) : ApproximateInverse
{
    /// <summary>Above this condition number a coarse grid is cheaper than more sweeps.</summary>
    private const double SweepsOnlyCondition = 100;

    /// <summary>
    /// Smoothing damps the eigenvalues from the highest down by this factor; the coarse grid does the rest.
    /// </summary>
    private const double SmoothedRange = 6;

    private const int SmoothingSweeps = 2;

    /// <summary>A grid with no more points than this is factorised.</summary>
    private const int CoarsestPoints = 200;

    private readonly ChebyshevSmoother smoother = new(grid, matrix, space);
    private readonly AlignedArray spare = new(space.Length);
    private CoarseCorrection? correction;
    private ExactInverse? direct;
    private IncompleteLu? downwind;
    private Mode mode;

    // Set once sweeps alone have done worse than the estimated condition number promised.
    private bool distrustsEstimate;

    private enum Mode
    {
        SweepsOnly,
        Cycle,

        /// <summary>Jacobi carries information one point a sweep. Incomplete LU carries it with the flow.</summary>
        CycleWithIlu,
        Direct,
    }

    public override double Cost => mode switch
    {
        Mode.SweepsOnly => (Degree - 0.7) * smoother.SweepCost,
        Mode.Cycle => (2 * SmoothingSweeps * smoother.SweepCost) + correction!.Cost,
        Mode.CycleWithIlu => (2 * (downwind!.Cost + 1)) + correction!.Cost,
        _ => direct!.Cost,
    };

    private double Range => Math.Min(smoother.Condition, SweepsOnlyCondition);

    private int Degree => (int)Math.Ceiling(Math.Sqrt(Range));

    public override bool Update(AlignedArray values)
    {
        if (!smoother.Update(values))
        {
            return false;
        }

        if (smoother.Condition <= (distrustsEstimate ? SmoothedRange : SweepsOnlyCondition))
        {
            mode = Mode.SweepsOnly;
        }
        else if (matrix.Coupling is null && grid.Fields.Points <= CoarsestPoints)
        {
            mode = (direct ??= CreateDirect()).Update(values) ? Mode.Direct : Mode.SweepsOnly;
        }
        else if ((correction ??= new(grid, matrix.Coupling, space)).Update(values))
        {
            mode = smoother.IsConvective && space.All((downwind ??= new(grid.Pattern, space)).Update(values))
                ? Mode.CycleWithIlu
                : Mode.Cycle;
        }
        else
        {
            mode = Mode.SweepsOnly;
        }

        return true;
    }

    public override void Apply(AlignedArray x, AlignedArray result)
    {
        // Each sweep swaps the two vectors, so they start such that the last one lands in the result.
        (AlignedArray current, AlignedArray other) =
            mode == Mode.SweepsOnly && Degree % 2 == 1 ? (spare, result) : (result, spare);
        switch (mode)
        {
            case Mode.SweepsOnly:
                smoother.Sweep(x, ref current, ref other, Degree, Range, fromZero: true);
                break;
            case Mode.Cycle:
                smoother.Sweep(x, ref current, ref other, SmoothingSweeps, SmoothedRange, fromZero: true);
                matrix.Residual(x, current, other);
                correction!.Add(other, current);
                smoother.Sweep(x, ref current, ref other, SmoothingSweeps, SmoothedRange, fromZero: false);
                break;
            case Mode.CycleWithIlu:
                downwind!.Apply(x, result);
                matrix.Residual(x, result, spare);
                correction!.Add(spare, result);
                matrix.Residual(x, result, spare);
                downwind.Apply(spare, spare);
                space.AddScaled(1, spare, result);
                break;
            default:
                direct!.Apply(x, result);
                break;
        }
    }

    public override bool Renew(AlignedArray values)
    {
        bool hadTrusted = mode == Mode.SweepsOnly && !distrustsEstimate;
        distrustsEstimate |= hadTrusted;
        return hadTrusted || (correction?.DiscardIfAged(values) ?? false);
    }

    public override void Reset()
    {
        distrustsEstimate = false;
        correction?.Reset();
        direct?.Reset();
    }

    public override void Persist(Archive archive)
    {
        archive.Sync(ref distrustsEstimate);
        correction = archive.Sync(correction is not null) ? correction ?? new(grid, matrix.Coupling, space) : null;
        direct = archive.Sync(direct is not null) ? direct ?? CreateDirect() : null;
        correction?.Persist(archive);
        direct?.Persist(archive);
    }

    private ExactInverse CreateDirect() =>
        new(LinearSolverPlan.For(grid.Pattern, LinearSolverKind.Sparse), space);
}
