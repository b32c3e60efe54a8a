using System.Runtime.CompilerServices;

namespace Stepwell.Kernels;

/// <summary>Gaussian elimination and substitution over a fixed layout.</summary>
internal static unsafe class Elimination<TArithmetic, T>
    where TArithmetic : struct, ILuArithmetic<T>
{
    /// <summary>Factors row by row, so that each entry is written once and the row stays in registers or in cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Factor(LuLayout layout, in TArithmetic given)
    {
        TArithmetic numbers = given;
        fixed (LuEntry* entries = layout.Entries)
        fixed (int* starts = layout.RowStarts, diagonals = layout.Diagonals)
        {
            for (int i = 0; i < layout.Size; i++)
            {
                LuEntry* first = entries + starts[i], diagonal = entries + diagonals[i], end = entries + starts[i + 1];
                for (LuEntry* entry = first; entry < end; entry++)
                {
                    numbers.Set(entry->Column, numbers.Entry(*entry));
                }

                for (LuEntry* lower = first; lower < diagonal; lower++)
                {
                    int k = lower->Column;
                    T multiplier = numbers.Get(k);
                    for (LuEntry* upper = entries + diagonals[k] + 1, last = entries + starts[k + 1]; upper < last; upper++)
                    {
                        int j = upper->Column;
                        numbers.Set(j, numbers.MultiplyAdd(upper->Slot, multiplier, numbers.Get(j)));
                    }

                    numbers.StoreFactor(lower->Slot, numbers.Multiply(k, multiplier));
                }

                numbers.StoreFactor(i, numbers.NegatedReciprocal(numbers.Get(i)));
                for (LuEntry* upper = diagonal + 1; upper < end; upper++)
                {
                    numbers.StoreFactor(upper->Slot, numbers.Multiply(i, numbers.Get(upper->Column)));
                }
            }
        }
    }

    /// <summary>
    /// Solves in place, by columns: flat loops with no branch to mispredict, whose neighbouring updates are independent.
    /// </summary>
    /// <param name="layout">The layout of the factors.</param>
    /// <param name="given">Works on the vector.</param>
    /// <param name="spare">Works on spare memory, to renumber from rows to columns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(LuLayout layout, in TArithmetic given, in TArithmetic spare)
    {
        TArithmetic x = given, scaled = layout.IsSymmetric ? given : spare;
        fixed (LuUpdate* updates = layout.Updates)
        {
            Substitute(x, updates, layout.Size, layout.UpperStart);
            int[] columns = layout.PivotColumns;
            for (int k = 0; k < columns.Length; k++)
            {
                scaled.Set(columns[k], x.Multiply(k, x.Get(updates[k].Source)));
            }

            for (int j = layout.IsSymmetric ? columns.Length : 0; j < columns.Length; j++)
            {
                x.Set(j, scaled.Get(j));
            }

            Substitute(x, updates, layout.UpperStart, layout.Updates.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Substitute(TArithmetic x, LuUpdate* updates, int first, int end)
    {
        for (int slot = first; slot < end; slot++)
        {
            int target = updates[slot].Target;
            x.Set(target, x.MultiplyAdd(slot, x.Get(updates[slot].Source), x.Get(target)));
        }
    }
}
