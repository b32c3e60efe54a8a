using System.Runtime.Intrinsics;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// The shared kernels of a <see cref="StaticLu"/> for complex shifts in lanes. A lane here is a transformed stage of
/// one Radau step. <see cref="MemberLu"/> is the one with a member of an ensemble in each lane.
/// </summary>
internal sealed unsafe class LaneLu(LuLayout layout, bool identityMass, LuWork work)
{
    private readonly Kernel? factor =
        work.FactorKernel(() => Recorder(layout, identityMass).RecordFactor(), ComplexCost);
    private readonly Kernel? solve = work.SolveKernel(() => Recorder(layout, identityMass).RecordSolve(), ComplexCost);
    private readonly Kernel? solveFirst =
        work.SolveKernel(() => new RealRecorder(layout, identityMass, LuMemory.Slot).RecordSolve(), 1);

    /// <summary>The instructions in a complex multiply-add.</summary>
    private static int ComplexCost => Hardware.Width == LuMemory.Slot ? 2 : 4;

    public LaneFactors Create(Compilation compilation) => new(
        layout,
        new KernelRunner(factor, compilation, FactorLanes, work.Factor, LuMemory.Slot * layout.Size),
        new KernelRunner(solve, compilation, SolveLanes, work.Entries, LuMemory.Slot * layout.Size),
        new KernelRunner(solveFirst, compilation, SolveFirstLane, work.Entries, layout.Size));

    private static LuRecorder Recorder(LuLayout layout, bool identityMass) => Hardware.Width == LuMemory.Slot
        ? new PackedRecorder(layout, identityMass)
        : new SplitRecorder(layout, identityMass, Hardware.Width);

    private void SolveFirstLane(double* factors, double* x, double* c, double* d, double* scratch, int rows) =>
        Elimination<RealArithmetic, double>.Solve(
            layout, new(new(x, factors), LuMemory.Slot), new(new(scratch, factors), LuMemory.Slot));

    private void FactorLanes(double* factors, double* jacobian, double* mass, double* shifts, double* scratch, int rows)
    {
        var memory = new LuMemory(scratch, factors, jacobian, identityMass ? null : mass, shifts);
        switch (Hardware.Width)
        {
            case 8:
                Elimination<PackedArithmetic, Vector512<double>>.Factor(layout, new(memory), 0, layout.Size);
                break;
            case 4:
                Elimination<SplitArithmetic<Lanes4>, (Lanes4, Lanes4)>.Factor(layout, new(memory), 0, layout.Size);
                break;
            case 2:
                Elimination<SplitArithmetic<Lanes2>, (Lanes2, Lanes2)>.Factor(layout, new(memory), 0, layout.Size);
                break;
            default:
                Elimination<SplitArithmetic<Lanes1>, (Lanes1, Lanes1)>.Factor(layout, new(memory), 0, layout.Size);
                break;
        }
    }

    private void SolveLanes(double* factors, double* x, double* c, double* d, double* scratch, int rows)
    {
        LuMemory memory = new(x, factors), spare = new(scratch, factors);
        switch (Hardware.Width)
        {
            case 8:
                Elimination<PackedArithmetic, Vector512<double>>.Solve(layout, new(memory), new(spare));
                break;
            case 4:
                Elimination<SplitArithmetic<Lanes4>, (Lanes4, Lanes4)>.Solve(layout, new(memory), new(spare));
                break;
            case 2:
                Elimination<SplitArithmetic<Lanes2>, (Lanes2, Lanes2)>.Solve(layout, new(memory), new(spare));
                break;
            default:
                Elimination<SplitArithmetic<Lanes1>, (Lanes1, Lanes1)>.Solve(layout, new(memory), new(spare));
                break;
        }
    }
}
