using Stepwell.Foundation;
using Supernode = Stepwell.LinearAlgebra.SupernodalLayout.Supernode;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Left-looking sparse LU on SIMD rows of four, with scaled rows and pivots on the diagonal. A matrix for which those
/// pivots are too small goes to a solver that pivots. L is stored negated and the diagonal of U inverted.
/// </summary>
internal sealed unsafe class SupernodalLu<T>(SparsityPattern pattern, SupernodalLayout layout, int[] order)
    : Factorization<T>
    where T : unmanaged, IScalar<T>
{
    private const int Width = SupernodalLayout.Width;

    private readonly ScalarArray<T> factors = new(checked(layout.LowerLength + layout.UpperLength));
    private readonly ScalarArray<T> permuted = new(layout.PaddedSize);
    private readonly double[] rowScales = new double[pattern.Size];

    // For the group being factorised: how far each of its rows is stored from the diagonal block's start.
    private readonly int[] offsets = new int[layout.PaddedSize];
    private SparseLu<T>? pivoting;
    private bool needsPivoting;

    public override int DeterminantSign
    {
        get
        {
            if (needsPivoting)
            {
                return pivoting!.DeterminantSign;
            }

            int sign = 1;
            for (int node = 0; node < layout.Nodes.Length; node++)
            {
                sign *= SignOfProduct(Lower + layout.Nodes[node].Lower, node < layout.LeafCount ? 1 : Width, Width + 1);
            }

            return sign;
        }
    }

    private T* Lower => factors.Pointer;

    private T* Upper => factors.Pointer + layout.LowerLength;

    public override bool Factor(T* values)
    {
        Load(values);
        needsPivoting = !FactorLeaves() || !FactorGroups();
        return !needsPivoting || (pivoting ??= new(pattern, order)).Factor(values);
    }

    public override void Solve(T* b)
    {
        if (needsPivoting)
        {
            pivoting!.Solve(b);
            return;
        }

        int[] positions = layout.Positions;
        T* x = permuted.Pointer;
        permuted.Span[layout.LeafCount..].Clear();
        for (int i = 0; i < positions.Length; i++)
        {
            x[positions[i]] = b[i] * rowScales[i];
        }

        fixed (int* rows = layout.Rows)
        {
            SubstituteForward(x, rows);
            SubstituteBack(x, rows);
        }

        for (int i = 0; i < positions.Length; i++)
        {
            b[i] = x[positions[i]];
        }
    }

    public override void Reset() => pivoting?.Reset();

    public override void Persist(Archive archive)
    {
        pivoting = archive.Sync(pivoting is not null) ? pivoting ?? new(pattern, order) : null;
        pivoting?.Persist(archive);
    }

    private void Load(T* values)
    {
        factors.Span.Clear();
        foreach (int slot in layout.Padding)
        {
            factors[slot] = T.From(1);
        }

        int[] slots = layout.Slots, starts = pattern.RowStarts;
        for (int row = 0; row < rowScales.Length; row++)
        {
            double scale = rowScales[row] = RowScale(pattern, values, row);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                factors[slots[k]] = values[k] * scale;
            }
        }
    }

    private bool FactorLeaves()
    {
        foreach (Supernode leaf in layout.Nodes.AsSpan(0, layout.LeafCount))
        {
            T* column = Lower + leaf.Lower;
            double largest = IsUsablePivot(column->Magnitude) ? 0 : double.PositiveInfinity;
            T inverse = *column = column->Reciprocal();
            for (int k = 1; k <= leaf.RowCount; k++)
            {
                largest = double.MaxNative(largest, (column[k] *= -inverse).Magnitude);
            }

            if (!(largest <= LargestMultiplier))
            {
                return false;
            }
        }

        return true;
    }

    private bool FactorGroups()
    {
        fixed (int* rows = layout.Rows, offsetOf = offsets)
        {
            for (int node = layout.LeafCount; node < layout.Nodes.Length; node++)
            {
                Supernode group = layout.Nodes[node];
                for (int k = 0; k < Width + group.RowCount; k++)
                {
                    offsetOf[k < Width ? group.First + k : rows[group.RowStart + k - Width]] = k * Width;
                }

                for (int k = layout.UpdateStarts[node]; k < layout.UpdateStarts[node + 1]; k++)
                {
                    Update(group, layout.Updates[k].Node, layout.Updates[k].Row, rows, offsetOf);
                }

                T* block = Lower + group.Lower;
                if (!(FourColumns<T>.Factor(block, Upper + group.Upper, group.RowCount) <= LargestMultiplier))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Adds to a group the product of an earlier supernode's L and U, from one of its rows on.</summary>
    private void Update(in Supernode group, int sourceNode, int firstRow, int* allRows, int* offsetOf)
    {
        Supernode source = layout.Nodes[sourceNode];
        int width = sourceNode < layout.LeafCount ? 1 : Width;
        int* rows = allRows + source.RowStart + firstRow;
        T* l = Lower + source.Lower + (width * (width + firstRow)), u = Upper + source.Upper + (width * firstRow);
        int count = source.RowCount - firstRow, inside = 1;
        while (inside < count && rows[inside] < group.First + Width)
        {
            inside++;
        }

        var hits = new ReadOnlySpan<int>(rows, inside);
        FourColumns<T>.AddProduct(Lower + group.Lower, offsetOf, rows, count, l, width, u, hits);
        FourColumns<T>.AddProduct(
            Upper + group.Upper - (Width * Width), offsetOf, rows + inside, count - inside,
            u + (width * inside), width, l, hits);
    }

    private void SubstituteForward(T* x, int* rows)
    {
        T* lower = Lower;
        foreach (ref readonly Supernode leaf in layout.Nodes.AsSpan(0, layout.LeafCount))
        {
            T solved = x[leaf.First];
            T* entry = lower + leaf.Lower + 1;
            for (int* row = rows + leaf.RowStart, end = row + leaf.RowCount; row < end; row++, entry++)
            {
                x[*row] = T.MultiplyAdd(*entry, solved, x[*row]);
            }
        }

        foreach (ref readonly Supernode group in layout.Nodes.AsSpan(layout.LeafCount))
        {
            FourColumns<T>.Forward(x, x + group.First, lower + group.Lower, rows + group.RowStart, group.RowCount);
        }
    }

    private void SubstituteBack(T* x, int* rows)
    {
        T* lower = Lower, upper = Upper;
        Supernode[] nodes = layout.Nodes;
        for (int node = nodes.Length - 1, leaves = layout.LeafCount; node >= leaves; node--)
        {
            ref readonly Supernode group = ref nodes[node];
            FourColumns<T>.Backward(
                x, x + group.First, lower + group.Lower, upper + group.Upper, rows + group.RowStart, group.RowCount);
        }

        foreach (ref readonly Supernode leaf in nodes.AsSpan(0, layout.LeafCount))
        {
            T sum = -x[leaf.First];
            T* entry = upper + leaf.Upper;
            for (int* row = rows + leaf.RowStart, end = row + leaf.RowCount; row < end; row++, entry++)
            {
                sum = T.MultiplyAdd(*entry, x[*row], sum);
            }

            x[leaf.First] = -sum * lower[leaf.Lower];
        }
    }
}
