using System.Runtime.CompilerServices;

namespace Stepwell.Kernels;

/// <summary>Gaussian elimination and substitution over a fixed layout.</summary>
internal static unsafe class Elimination<TArithmetic, T>
    where TArithmetic : struct, ILuArithmetic<T>
{
    /// <summary>
    /// Factors row by row, so that each entry is written once and the row stays in registers or in cache.
    /// </summary>
    /// <remarks>Of a row in the dense tail, what is left after the sparse pivots stays in the vector.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Factor(LuLayout layout, in TArithmetic given, int firstRow, int endRow)
    {
        TArithmetic numbers = given;
        fixed (LuEntry* entries = layout.Entries)
        fixed (int* starts = layout.RowStarts, diagonals = layout.Diagonals)
        {
            for (int i = firstRow; i < endRow; i++)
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
                    AddRow(numbers, multiplier, entries + diagonals[k] + 1, entries + starts[k + 1]);
                    numbers.StoreFactor(lower->Slot, numbers.Multiply(k, multiplier));
                }

                if (i < layout.TailStart)
                {
                    numbers.StoreFactor(i, numbers.NegatedReciprocal(numbers.Get(i)));
                    for (LuEntry* upper = diagonal + 1; upper < end; upper++)
                    {
                        numbers.StoreFactor(upper->Slot, numbers.Multiply(i, numbers.Get(upper->Column)));
                    }
                }
            }
        }
    }

    /// <summary>The first half of a solve in place.</summary>
    public static void Forward(LuLayout layout, in TArithmetic x) =>
        Substitute(layout, x, layout.Size, layout.UpperStart);

    /// <summary>The second half of a solve in place.</summary>
    /// <param name="layout">The layout of the factors.</param>
    /// <param name="given">Works on the vector.</param>
    /// <param name="spare">Works on spare memory, to renumber from rows to columns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward(LuLayout layout, in TArithmetic given, in TArithmetic spare)
    {
        TArithmetic x = given, scaled = layout.IsSymmetric ? given : spare;
        int[] rows = layout.PivotRows, columns = layout.PivotColumns;
        for (int k = 0; k < rows.Length; k++)
        {
            scaled.Set(columns[k], x.Multiply(k, x.Get(rows[k])));
        }

        for (int j = layout.IsSymmetric ? columns.Length : 0; j < columns.Length; j++)
        {
            x.Set(j, scaled.Get(j));
        }

        Substitute(layout, given, layout.UpperStart, layout.Updates.Length);
    }

    public static void Solve(LuLayout layout, in TArithmetic x, in TArithmetic spare)
    {
        Forward(layout, x);
        Backward(layout, x, spare);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(TArithmetic numbers, T multiplier, LuEntry* entry, LuEntry* end)
    {
        for (; entry < end; entry++)
        {
            int j = entry->Column;
            numbers.Set(j, numbers.MultiplyAdd(entry->Slot, multiplier, numbers.Get(j)));
        }
    }

    /// <summary>
    /// Goes by columns: one flat loop with no branch to mispredict, whose neighbouring updates are independent.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Substitute(LuLayout layout, in TArithmetic given, int first, int end)
    {
        TArithmetic x = given;
        fixed (LuUpdate* updates = layout.Updates)
        {
            for (int slot = first; slot < end; slot++)
            {
                int target = updates[(uint)slot].Target;
                x.Set(target, x.MultiplyAdd(slot, x.Get(updates[(uint)slot].Source), x.Get(target)));
            }
        }
    }
}
