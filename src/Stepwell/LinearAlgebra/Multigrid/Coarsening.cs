using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The way from a grid to the next coarser one: interpolation P, restriction R, and the coarse matrix. That is R A P
/// for the transport between points. What stays on a point (the shift, the reactions) is summed onto the coarse point
/// instead, so that on every grid different fields meet only within a point.
/// </summary>
internal sealed class Coarsening : IParallelWork
{
    private readonly GridStructure fine;
    private readonly HaloCoupling? halo;
    private readonly FieldLayout coarseFields;
    private readonly SparseRows interpolation, restriction;
    private readonly CoarseCoupling? coupling;
    private readonly Workers workers;
    private readonly RowAccumulator[] fineSums, coarseSums;
    private AlignedArray fineValues;

    private Coarsening(
        GridStructure fine, AlignedArray values, HaloCoupling? halo, VectorSpace space, Aggregation aggregation)
    {
        (this.fine, fineValues, this.halo, workers) = (fine, values, halo, space.UsefulWorkers);
        coarseFields = fine.Fields with { Points = aggregation.Count };
        int size = coarseFields.Size;
        CoarseSpace = new VectorSpace(size, space.Workers, space.Distribution, costPerIndex: 8);
        interpolation = ForEveryField(aggregation.Interpolation());
        restriction = interpolation.Transpose(size);
        for (int k = 0; k < restriction.Values.Length; k++)
        {
            restriction.Values[k] *= aggregation.RowScales[restriction.Pattern.Columns[k]];
        }

        fineSums = Array.ConvertAll(new int[workers.Count], _ => new RowAccumulator(space.Length));
        coarseSums = Array.ConvertAll(new int[workers.Count], _ => new RowAccumulator(size));
        SparseRows coarse = SparseRows.Build(size, size, workers, SumCoarseRow);
        Coarse = new GridStructure(new SlicedLayout(coarse.Pattern, size, workers), coarseFields);
        CoarseValues = new(coarse.Values.Length);
        coarse.Values.CopyTo(CoarseValues.Span);
        coupling = halo is null ? null : new(halo, aggregation.OfUnknowns(), aggregation.RowScales, size);
        coupling?.Refresh(CoarseValues, Coarse.Diagonals);
        CoarseMatrix = new SlicedMatrix(Coarse.Matrix, CoarseSpace, coupling?.Coarse);
        Interpolation = Slice(interpolation, CoarseSpace, space);
        Restriction = Slice(restriction, space, CoarseSpace);
    }

    public GridStructure Coarse { get; }

    public VectorSpace CoarseSpace { get; }

    public AlignedArray CoarseValues { get; }

    /// <summary>To be loaded with <see cref="CoarseValues"/>.</summary>
    public SlicedMatrix CoarseMatrix { get; }

    public SlicedMatrix Interpolation { get; }

    public SlicedMatrix Restriction { get; }

    /// <summary>Null if the points are not linked in a way that makes a much smaller grid.</summary>
    public static Coarsening? TryCreate(GridStructure fine, AlignedArray values, HaloCoupling? halo, VectorSpace space)
    {
        var aggregation = new Aggregation(fine, values, space.UsefulWorkers);
        double kept = space.Sum(aggregation.Count * fine.Fields.Fields) / space.GlobalLength;
        return kept is > 0 and < 0.6 ? new(fine, values, halo, space, aggregation) : null;
    }

    /// <summary>Recomputes <see cref="CoarseValues"/> for another fine matrix, with the same P and R.</summary>
    public void Refresh(AlignedArray values)
    {
        fineValues = values;
        workers.Run(this);
        coupling?.Refresh(CoarseValues, Coarse.Diagonals);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(CoarseValues);
        archive.Sync((coupling?.Coarse.Values).AsSpan());
    }

    void IParallelWork.Run(int part, int parts)
    {
        (RowAccumulator sums, SparsityPattern pattern) = (coarseSums[part], Coarse.Pattern);
        (int start, int end) = Workers.RangeOf(part, parts, pattern.Size);
        for (int row = start; row < end; row++)
        {
            SumCoarseRow(row, sums, part);
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                CoarseValues[k] = sums[pattern.Columns[k]];
            }

            sums.Clear();
        }
    }

    private SlicedMatrix Slice(SparseRows rows, VectorSpace from, VectorSpace to)
    {
        var matrix = new SlicedMatrix(new SlicedLayout(rows.Pattern, from.Length, workers), to);
        matrix.Load(rows.Values);
        return matrix;
    }

    private SparseRows ForEveryField(SparseRows ofPoints) => coarseFields.Fields == 1
        ? ofPoints
        : SparseRows.Build(fine.Fields.Size, coarseFields.Size, workers, (row, sums, _) =>
        {
            int point = fine.Fields.PointOf(row), field = fine.Fields.FieldOf(row);
            for (int k = 0; k < ofPoints.ColumnsOf(point).Length; k++)
            {
                sums.Add(coarseFields.IndexOf(ofPoints.ColumnsOf(point)[k], field), ofPoints.ValuesOf(point)[k]);
            }
        });

    private void SumCoarseRow(int row, RowAccumulator sums, int part)
    {
        RowAccumulator transport = fineSums[part];
        ReadOnlySpan<int> fineRows = restriction.ColumnsOf(row);
        ReadOnlySpan<double> weights = restriction.ValuesOf(row);
        for (int k = 0; k < fineRows.Length; k++)
        {
            AddFineRow(fineRows[k], weights[k], row, transport, sums);
        }

        foreach (int column in transport.Columns)
        {
            sums.Add(interpolation.ColumnsOf(column), interpolation.ValuesOf(column), transport[column]);
        }

        transport.Clear();
    }

    /// <summary>
    /// Splits a row into transport, whose entries sum to zero, and the rest, which stays on the point.
    /// </summary>
    private void AddFineRow(int row, double weight, int coarseRow, RowAccumulator transport, RowAccumulator local)
    {
        ReadOnlySpan<int> columns = fine.Pattern.ColumnsOf(row);
        int first = fine.Pattern.RowStarts[row];
        ReadOnlySpan<double> entries = fineValues.Span.Slice(first, columns.Length);
        double own = 0;
        if (coarseFields.Fields == 1)
        {
            transport.Add(columns, entries, weight);
            foreach (double entry in entries)
            {
                own += entry;
            }
        }

        for (int k = 0; coarseFields.Fields > 1 && k < columns.Length; k++)
        {
            if (fine.IsLocal[first + k])
            {
                int field = fine.Fields.FieldOf(columns[k]);
                local.Add(coarseFields.IndexOf(coarseFields.PointOf(coarseRow), field), weight * entries[k]);
            }
            else
            {
                transport.Add(columns[k], weight * entries[k]);
                own += entries[k];
            }
        }

        transport.Add(row, -weight * own);
        local.Add(coarseRow, weight * (own + (halo?.SumsOf(row).Signed ?? 0)));
    }
}
