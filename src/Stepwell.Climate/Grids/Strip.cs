using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>
/// A range of cells, at least one vector long, enumerated a vector at a time. The last vector overlaps the one before
/// it, so there is no scalar tail, and a loop that changes a row in place must do so through <see cref="Add"/>.
/// </summary>
internal readonly struct Strip(int from, int to)
{
    /// <summary>
    /// For a method with such a loop. Inlined into its caller, it would leave no budget to inline its own rows.
    /// </summary>
    public const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    private readonly nint last = to - Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Enumerator GetEnumerator() => new(from, last);

    /// <summary>row[i] += change, in the cells that no earlier vector has covered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Row row, nint i, Vector<double> change) => row[i] += Fresh(i, change);

    /// <summary>The vector at i, with zeros in the cells that an earlier one has covered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Fresh(nint i, Vector<double> value)
    {
        if (i != last)
        {
            return value;
        }

        var covered = new Vector<long>((from - last) & (Vector<double>.Count - 1));
        return value & Vector.AsVectorDouble(Vector.GreaterThanOrEqual(Vector<long>.Indices, covered));
    }

    /// <summary>result = value + time · rate. The result must be a row of its own, and is returned.</summary>
    [MethodImpl(Kernel)]
    public Row Advance(Row value, double time, Row rate, Row result)
    {
        foreach (nint i in this)
        {
            result[i] = value[i] + (time * rate[i]);
        }

        return result;
    }

    /// <summary>row += factor · change.</summary>
    [MethodImpl(Kernel)]
    public void AddScaled(Row row, double factor, Row change)
    {
        foreach (nint i in this)
        {
            Add(row, i, factor * change[i]);
        }
    }

    internal struct Enumerator(nint from, nint last)
    {
        public nint Current { get; private set; } = from - Vector<double>.Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            nint next = Current + Vector<double>.Count;
            if (next <= last)
            {
                Current = next;
                return true;
            }

            bool hasTail = Current < last;
            Current = last;
            return hasTail;
        }
    }
}
