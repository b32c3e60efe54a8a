using Stepwell.Foundation;

namespace Stepwell.Newton;

/// <summary>A solver of its own for each shift.</summary>
internal sealed class SeparateStageMatrices : StageMatrices
{
    private readonly IterationMatrix first;
    private readonly ComplexIterationMatrix[] others;
    private readonly AlignedArray real, imaginary;
    private int count;

    public SeparateStageMatrices(Linearization jacobian, int mostShifts)
        : base(jacobian)
    {
        first = jacobian.Structure is null
            ? new MatrixFreeIterationMatrix(jacobian)
            : new AssembledIterationMatrix(jacobian);
        others = [.. Enumerable.Range(1, mostShifts - 1).Select(_ => ComplexIterationMatrix.For(jacobian))];
        (real, imaginary) = (jacobian.Context.NewVector(), jacobian.Context.NewVector());
    }

    public override double Shift => first.Shift;

    public override int DeterminantSign => first.DeterminantSign;

    public override bool Factor(AlignedArray shifts, int newCount)
    {
        count = newCount;
        bool isRegular = first.FactorUncounted(shifts[0]);
        for (int lane = 1; isRegular && lane < count; lane++)
        {
            isRegular = others[lane - 1].Factor(shifts[lane], shifts[MostShifts + lane]);
        }

        return isRegular;
    }

    public override bool SolveLanes(AlignedArray b, double tolerance)
    {
        LaneLayout.Extract(b, 0, real);
        bool converged = first.Solve(real, tolerance);
        LaneLayout.Insert(real, b, 0);
        for (int lane = 1; converged && lane < count; lane++)
        {
            LaneLayout.Extract(b, lane, real);
            LaneLayout.Extract(b, MostShifts + lane, imaginary);
            converged = others[lane - 1].Solve(real, imaginary, tolerance);
            LaneLayout.Insert(real, b, lane);
            LaneLayout.Insert(imaginary, b, MostShifts + lane);
        }

        return converged;
    }

    public override bool Solve(AlignedArray b, double tolerance) => first.Solve(b, tolerance);

    public override void Reset()
    {
        first.Reset();
        foreach (ComplexIterationMatrix other in others)
        {
            other.Reset();
        }
    }

    public override void Persist(Archive archive)
    {
        archive.Sync(ref count);
        first.Persist(archive);
        foreach (ComplexIterationMatrix other in others)
        {
            other.Persist(archive);
        }
    }
}
