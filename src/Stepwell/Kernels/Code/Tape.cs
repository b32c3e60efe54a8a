using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>The back end that needs no JIT: one switch per instruction, with every value in scratch memory.</summary>
internal sealed unsafe class Tape
{
    private readonly Routine routine;

    /// <summary>The instructions, with places in the scratch memory for operands.</summary>
    private readonly Instruction[] steps;

    public Tape(Routine routine)
    {
        this.routine = routine;
        steps = new Instruction[routine.Instructions.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            Instruction step = routine.Instructions[i].Renumbered(routine.Places);
            steps[i] = step with { B = Math.Max(step.B, 0), C = Math.Max(step.C, 0) };
        }
    }

    /// <inheritdoc cref="KernelCode"/>
    public void Run(double* a, double* b, double* c, double* d, double* scratch, int rows)
    {
        double** regions = stackalloc double*[] { a, b, c, d };
        for (int* row = (int*)d; rows > 0; rows--, row += routine.Columns)
        {
            switch (routine.Width)
            {
                case 1:
                    Run<Lanes1>(regions, row, scratch);
                    break;
                case 2:
                    Run<Lanes2>(regions, row, scratch);
                    break;
                case 4:
                    Run<Lanes4>(regions, row, scratch);
                    break;
                default:
                    Run<Lanes8>(regions, row, scratch);
                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* Address(in Instruction step, double** regions, int* row) =>
        regions[step.Region] + step.Offset + (step.Column > 0 ? row[step.Column - 1] : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<T>(double** regions, int* row, double* scratch)
        where T : unmanaged, ILanes<T>
    {
        Instruction[] all = steps;
        int[] places = routine.Places;
        for (int i = 0; i < all.Length; i++)
        {
            ref readonly Instruction step = ref all[i];
            T* result = (T*)(scratch + places[i]), a = (T*)(scratch + step.A), b = (T*)(scratch + step.B);
            switch (step.Code)
            {
                case Code.Load:
                    *result = *(T*)Address(step, regions, row);
                    break;
                case Code.Broadcast:
                    *result = T.All(*Address(step, regions, row));
                    break;
                case Code.Store:
                    *(T*)Address(step, regions, row) = *a;
                    break;
                case Code.Add:
                    *result = *a + *b;
                    break;
                case Code.Subtract:
                    *result = *a - *b;
                    break;
                case Code.Multiply:
                    *result = *a * *b;
                    break;
                case Code.Divide:
                    *result = *a / *b;
                    break;
                case Code.Negate:
                    *result = -*a;
                    break;
                case Code.Abs:
                    *result = T.Abs(*a);
                    break;
                case Code.Sqrt:
                    *result = T.Sqrt(*a);
                    break;
                case Code.MultiplyAdd:
                    *result = T.MultiplyAdd(*a, *b, *(T*)(scratch + step.C));
                    break;
                case Code.MultiplySubtract:
                    *result = T.MultiplyAdd(*a, *b, -*(T*)(scratch + step.C));
                    break;
                case Code.NegatedMultiplyAdd:
                    *result = T.MultiplyAdd(-*a, *b, *(T*)(scratch + step.C));
                    break;
                case Code.Function:
                    LaneMath<T>.Apply(step.Op, (double*)a, (double*)b, scratch + step.C, (double*)result);
                    break;
                case Code.Table:
                    LaneMath<T>.Look(routine.Tables, step.Offset, step.Op, (double*)a, (double*)result);
                    break;
                case Code.Integer:
                    *result = T.All(step.Offset);
                    break;
                default:
                    throw new InvalidOperationException("The tape has no instructions on halves of a register.");
            }
        }
    }
}
