using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Newton;

/// <summary>Elimination in a fixed order, with a pivoting solver to stand in if that order fails its check.</summary>
internal sealed class StaticIterationMatrix(Linearization jacobian) : IterationMatrix(jacobian)
{
    private readonly RealFactors factors = jacobian.StaticLu!.CreateReal(jacobian.Context.Compilation);
    private readonly PivotCheck check = new(jacobian);
    private AssembledIterationMatrix? pivoting;
    private bool? arePivotsPositive;

    public override int DeterminantSign => check.NeedsPivoting ? Pivoting.DeterminantSign : 0;

    public override bool HasDiagonalPivots => !check.NeedsPivoting && Jacobian.StaticLu!.IsSymmetricOrder;

    public override bool AllPivotsArePositive =>
        HasDiagonalPivots && (arePivotsPositive ??= !factors.HasNonPositivePivot);

    private AssembledIterationMatrix Pivoting =>
        pivoting ??= Jacobian.Context.MakeLate(() => new AssembledIterationMatrix(Jacobian));

    public override bool IsPivotPositive(int state) => factors.ReciprocalPivot(state) > 0;

    public override bool Solve(AlignedArray b, double tolerance)
    {
        if (check.NeedsPivoting)
        {
            return Pivoting.Solve(b, tolerance);
        }

        factors.Solve(b);
        return true;
    }

    public override void Distrust() => check.Distrust();

    public override void Reset()
    {
        base.Reset();
        check.Reset();
        pivoting?.Reset();
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        check.Persist(archive);
        if (archive.Sync(pivoting is not null))
        {
            Pivoting.Persist(archive);
        }

        if (archive.IsLoading && IsCurrent)
        {
            Eliminate();
        }
    }

    protected override bool Decompose()
    {
        if (check.IsDue())
        {
            Eliminate();
            check.Run(this);
        }
        else if (!check.NeedsPivoting)
        {
            Eliminate();
        }

        return !check.NeedsPivoting || Pivoting.FactorUncounted(Shift);
    }

    private void Eliminate()
    {
        arePivotsPositive = null;
        factors.Factor(Jacobian.Values, Jacobian.MassOnPattern, Shift);
    }
}
