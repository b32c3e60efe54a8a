using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>The shared kernels of a <see cref="StaticLu"/> for one real shift.</summary>
internal sealed unsafe class RealLu(LuLayout layout, bool identityMass, LuWork work)
{
    private readonly int tail = layout.Size - layout.TailStart;
    private readonly int tailOffset = (layout.Updates.Length + AlignedArray.Block - 1) & -AlignedArray.Block;
    private readonly Kernel? factor =
        work.FactorKernel(() => new RealRecorder(layout, identityMass, 1).RecordFactor(), 1);
    private readonly Kernel? solve = work.SolveKernel(() => new RealRecorder(layout, identityMass, 1).RecordSolve(), 1);

    public RealFactors Create(Compilation compilation) => new(
        layout,
        tailOffset + (2 * tail * tail),
        new KernelRunner(factor, compilation, Factor, work.Factor, layout.Size),
        new KernelRunner(solve, compilation, Solve, work.Entries, layout.Size));

    private void Factor(double* factors, double* jacobian, double* mass, double* shift, double* row, int rows)
    {
        var numbers = new RealArithmetic(new LuMemory(row, factors, jacobian, identityMass ? null : mass, shift), 1);
        Elimination<RealArithmetic, double>.Factor(layout, numbers, 0, layout.TailStart);
        if (tail == 0)
        {
            return;
        }

        double* block = factors + tailOffset, rest = row + layout.TailStart;
        for (int i = 0, size = tail; i < size; i++)
        {
            new Span<double>(rest, size).Clear();
            Elimination<RealArithmetic, double>.Factor(layout, numbers, layout.TailStart + i, layout.TailStart + i + 1);
            for (nint j = 0; j < size; j++)
            {
                block[(j * size) + i] = rest[j];
            }
        }

        RunTail(block, factors + layout.TailStart, isSolve: false);
    }

    private void Solve(double* factors, double* x, double* c, double* d, double* spare, int rows)
    {
        var numbers = new RealArithmetic(new LuMemory(x, factors), 1);
        Elimination<RealArithmetic, double>.Forward(layout, numbers);
        if (tail > 0)
        {
            ReadOnlySpan<int> last = layout.PivotRows.AsSpan(layout.TailStart);
            for (int k = 0; k < last.Length; k++)
            {
                spare[k] = x[last[k]];
            }

            RunTail(factors + tailOffset, spare, isSolve: true);
            for (int k = 0; k < last.Length; k++)
            {
                x[last[k]] = spare[k];
            }
        }

        Elimination<RealArithmetic, double>.Backward(layout, numbers, new(new LuMemory(spare, factors), 1));
    }

    private void RunTail(double* block, double* vector, bool isSolve)
    {
        switch (Hardware.Width)
        {
            case 8:
                Run(new DenseTail<Lanes8>(tail, block));
                break;
            case 4:
                Run(new DenseTail<Lanes4>(tail, block));
                break;
            case 2:
                Run(new DenseTail<Lanes2>(tail, block));
                break;
            default:
                Run(new DenseTail<Lanes1>(tail, block));
                break;
        }

        void Run<T>(DenseTail<T> dense)
            where T : unmanaged, ILanes<T>
        {
            if (isSolve)
            {
                dense.Solve(vector);
            }
            else
            {
                dense.Factor(vector);
            }
        }
    }
}
