using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Newton;

/// <summary>
/// One elimination in a fixed order with a shift per SIMD lane, and pivoting solvers where that fails.
/// </summary>
internal sealed class LaneStageMatrices(Linearization jacobian) : StageMatrices(jacobian)
{
    private readonly LaneFactors factors = jacobian.StaticLu!.CreateLanes(jacobian.Context.Compilation);
    private readonly PivotCheck check = new(jacobian);
    private readonly AlignedArray shifts = new(LaneLayout.Width);
    private SeparateStageMatrices? pivoting;
    private int count;

    public override double Shift => shifts[0];

    public override int DeterminantSign => check.NeedsPivoting ? Pivoting.DeterminantSign : 0;

    public override bool HasDiagonalPivots => !check.NeedsPivoting && Jacobian.StaticLu!.IsSymmetricOrder;

    public override bool AllPivotsArePositive => HasDiagonalPivots && !factors.HasNonPositivePivot;

    private SeparateStageMatrices Pivoting =>
        pivoting ??= Jacobian.Context.MakeLate(() => new SeparateStageMatrices(Jacobian, MostShifts));

    public override bool IsPivotPositive(int state) => factors.ReciprocalPivot(state) > 0;

    public override bool Factor(AlignedArray newShifts, int newCount)
    {
        LaneLayout.CopySet(newShifts, shifts);
        count = newCount;
        if (check.IsDue())
        {
            Eliminate();
            check.Run(this);
        }
        else if (!check.NeedsPivoting)
        {
            Eliminate();
        }

        return !check.NeedsPivoting || Pivoting.Factor(shifts, count);
    }

    public override bool SolveLanes(AlignedArray b, double tolerance)
    {
        if (check.NeedsPivoting)
        {
            return Pivoting.SolveLanes(b, tolerance);
        }

        factors.Solve(b, count);
        return true;
    }

    public override bool Solve(AlignedArray b, double tolerance)
    {
        if (check.NeedsPivoting)
        {
            return Pivoting.Solve(b, tolerance);
        }

        factors.SolveFirst(b);
        return true;
    }

    public override void Distrust() => check.Distrust();

    public override void Reset()
    {
        count = 0;
        check.Reset();
        pivoting?.Reset();
    }

    public override void Persist(Archive archive)
    {
        archive.Sync(shifts);
        archive.Sync(ref count);
        check.Persist(archive);
        if (archive.Sync(pivoting is not null))
        {
            Pivoting.Persist(archive);
        }

        if (archive.IsLoading && count > 0)
        {
            Eliminate();
        }
    }

    private void Eliminate() => factors.Factor(Jacobian.Values, Jacobian.MassOnPattern, shifts, count);
}
