using System.Runtime.Intrinsics;

namespace Stepwell.Kernels;

/// <summary>
/// The plan for factoring W = shift M - J with pivots chosen from the structure alone. Shared between integrators, with
/// its machine code. Nothing here looks at a pivot's size: the caller checks residuals.
/// </summary>
internal sealed unsafe class StaticLu
{
    // Above these sizes straight-line code overflows the instruction caches, and indexed loops are as fast.
    private const int LargestEmittedFactor = 20_000;
    private const int LargestEmittedSolve = 8_000;

    private readonly LuLayout layout;
    private readonly bool identityMass;
    private readonly Kernel? realFactor;
    private readonly Kernel? realSolve;
    private readonly Kernel? laneFactor;
    private readonly Kernel? laneSolve;
    private readonly Kernel? firstLaneSolve;

    private StaticLu(LuLayout layout, bool identityMass, long multiplyAdds)
    {
        (this.layout, this.identityMass, MultiplyAdds) = (layout, identityMass, multiplyAdds);
        if (FactorWork <= LargestEmittedFactor)
        {
            realFactor = new(() => new RealRecorder(layout, identityMass, 1).RecordFactor(), FactorWork);
            laneFactor = new(() => LaneRecorder().RecordFactor(), ComplexCost * FactorWork);
        }

        if (FactorEntries <= LargestEmittedSolve)
        {
            realSolve = new(() => new RealRecorder(layout, identityMass, 1).RecordSolve(), FactorEntries);
            laneSolve = new(() => LaneRecorder().RecordSolve(), ComplexCost * FactorEntries);
            firstLaneSolve = new(() => new RealRecorder(layout, identityMass, LuMemory.Slot).RecordSolve(), FactorEntries);
        }
    }

    /// <summary>The multiply-adds of one real factorisation.</summary>
    public long MultiplyAdds { get; }

    /// <summary>The entries of L and U with the pivots, which is also the multiply-adds of one real solve.</summary>
    public int FactorEntries => layout.Entries.Length;

    /// <summary>Whether all pivots are on the diagonal.</summary>
    public bool IsSymmetricOrder => layout.IsSymmetric;

    /// <summary>The instructions in a complex multiply-add.</summary>
    private static int ComplexCost => Hardware.Width == LuMemory.Slot ? 2 : 4;

    private long FactorWork => MultiplyAdds + FactorEntries;

    /// <summary>The plan, or null if W is singular whatever its values or would take too many multiply-adds.</summary>
    /// <param name="pattern">Where J or M may be nonzero.</param>
    /// <param name="hasMass">Whether M is nonzero, for each entry of the pattern.</param>
    /// <param name="identityMass">Whether M is 1 at those entries, and so need not be read.</param>
    /// <param name="maxMultiplyAdds">The budget for one factorisation.</param>
    public static StaticLu? Plan(SparsityPattern pattern, bool[] hasMass, bool identityMass, long maxMultiplyAdds)
    {
        if (PivotMatching.RowsOfColumns(pattern, hasMass) is not { } rowOfColumn)
        {
            return null;
        }

        var rows = new List<int>[pattern.Size];
        for (int column = 0; column < rows.Length; column++)
        {
            rows[column] = [.. pattern.ColumnsOf(rowOfColumn[column])];
            rows[column].Remove(column);
        }

        var markowitz = new MarkowitzOrder(rows);
        return markowitz.Find(maxMultiplyAdds) is { } order
            ? new StaticLu(new LuLayout(pattern, hasMass, rowOfColumn, order, rows), identityMass, markowitz.MultiplyAdds)
            : null;
    }

    public RealFactors CreateReal(Compilation compilation) => new(
        layout,
        new KernelRunner(realFactor, compilation, FactorReal, FactorWork, layout.Size),
        new KernelRunner(realSolve, compilation, SolveReal, FactorEntries, layout.Size));

    public LaneFactors CreateLanes(Compilation compilation) => new(
        layout,
        new KernelRunner(laneFactor, compilation, FactorLanes, FactorWork, LuMemory.Slot * layout.Size),
        new KernelRunner(laneSolve, compilation, SolveLanes, FactorEntries, LuMemory.Slot * layout.Size),
        new KernelRunner(firstLaneSolve, compilation, SolveFirstLane, FactorEntries, layout.Size));

    private LuRecorder LaneRecorder() => Hardware.Width == LuMemory.Slot
        ? new PackedRecorder(layout, identityMass)
        : new SplitRecorder(layout, identityMass, Hardware.Width);

    private void FactorReal(double* factors, double* jacobian, double* mass, double* shift, double* scratch, int rows) =>
        Elimination<RealArithmetic, double>.Factor(
            layout, new(new(scratch, factors, jacobian, identityMass ? null : mass, shift), 1));

    private void SolveReal(double* factors, double* x, double* c, double* d, double* scratch, int rows) =>
        Elimination<RealArithmetic, double>.Solve(layout, new(new(x, factors), 1), new(new(scratch, factors), 1));

    private void SolveFirstLane(double* factors, double* x, double* c, double* d, double* scratch, int rows) =>
        Elimination<RealArithmetic, double>.Solve(
            layout, new(new(x, factors), LuMemory.Slot), new(new(scratch, factors), LuMemory.Slot));

    private void FactorLanes(double* factors, double* jacobian, double* mass, double* shifts, double* scratch, int rows)
    {
        var memory = new LuMemory(scratch, factors, jacobian, identityMass ? null : mass, shifts);
        switch (Hardware.Width)
        {
            case 8:
                Elimination<PackedArithmetic, Vector512<double>>.Factor(layout, new(memory));
                break;
            case 4:
                Elimination<SplitArithmetic<Lanes4>, (Lanes4, Lanes4)>.Factor(layout, new(memory));
                break;
            case 2:
                Elimination<SplitArithmetic<Lanes2>, (Lanes2, Lanes2)>.Factor(layout, new(memory));
                break;
            default:
                Elimination<SplitArithmetic<Lanes1>, (Lanes1, Lanes1)>.Factor(layout, new(memory));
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
