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
    private readonly FieldLayout coarseFields;
    private readonly SparseRows interpolation, restriction;
    private readonly (RowAccumulator Fine, RowAccumulator Coarse)[] scratch;
    private readonly Workers workers;
    private readonly SparsityPattern coarsePattern;
    private AlignedArray fineValues;

    private Coarsening(GridStructure fine, AlignedArray values, VectorSpace space, Aggregation aggregation, double[] scales)
    {
        (this.fine, fineValues, workers) = (fine, values, space.Parts > 1 ? space.Workers : Workers.Single);
        coarseFields = fine.Fields with { Points = aggregation.Count };
        CoarseSpace = new VectorSpace(coarseFields.Size, space.Workers, null);
        interpolation = ForEveryField(aggregation.Interpolation());
        restriction = interpolation.Transpose(coarseFields.Size);
        for (int k = 0; k < restriction.Values.Length; k++)
        {
            restriction.Values[k] *= scales[restriction.Pattern.Columns[k]];
        }

        scratch = new (RowAccumulator, RowAccumulator)[workers.Count];
        for (int part = 0; part < scratch.Length; part++)
        {
            scratch[part] = (new(space.Length), new(coarseFields.Size));
        }

        SparseRows coarse = SparseRows.Build(
            coarseFields.Size, coarseFields.Size, (row, sums) => SumCoarseRow(row, scratch[0].Fine, sums));
        (coarsePattern, CoarseValues) = (coarse.Pattern, new(coarse.Values.Length));
        coarse.Values.CopyTo(CoarseValues.Span);
        Coarse = new GridStructure(new SlicedLayout(coarsePattern, coarseFields.Size), coarseFields);
        (Interpolation, Restriction) = (Slice(interpolation, CoarseSpace, space), Slice(restriction, space, CoarseSpace));
    }

    public GridStructure Coarse { get; }

    public VectorSpace CoarseSpace { get; }

    public AlignedArray CoarseValues { get; }

    public SlicedMatrix Interpolation { get; }

    public SlicedMatrix Restriction { get; }

    /// <summary>Null if the points are not linked in a way that makes a much smaller grid.</summary>
    public static Coarsening? TryCreate(GridStructure fine, AlignedArray values, VectorSpace space)
    {
        double[] scales = RowBalance.Of(fine, values);
        var aggregation = new Aggregation(fine, values, scales);
        bool isUseful = aggregation.Count > 0 && aggregation.Count < 0.6 * fine.Fields.Points;
        return isUseful ? new(fine, values, space, aggregation, scales) : null;
    }

    /// <summary>Recomputes <see cref="CoarseValues"/> for another fine matrix, with the same P and R.</summary>
    public void Refresh(AlignedArray values)
    {
        fineValues = values;
        workers.Run(this);
    }

    void IParallelWork.Run(int part, int parts)
    {
        (RowAccumulator fineSums, RowAccumulator sums) = scratch[part];
        long rows = coarsePattern.Size;
        for (int row = (int)(rows * part / parts); row < rows * (part + 1) / parts; row++)
        {
            SumCoarseRow(row, fineSums, sums);
            for (int k = coarsePattern.RowStarts[row]; k < coarsePattern.RowStarts[row + 1]; k++)
            {
                CoarseValues[k] = sums[coarsePattern.Columns[k]];
            }

            sums.Clear();
        }
    }

    private static SlicedMatrix Slice(SparseRows rows, VectorSpace from, VectorSpace to)
    {
        var matrix = new SlicedMatrix(new SlicedLayout(rows.Pattern, from.Length), to);
        matrix.Load(rows.Values);
        return matrix;
    }

    private SparseRows ForEveryField(SparseRows ofPoints) => coarseFields.Fields == 1
        ? ofPoints
        : SparseRows.Build(fine.Fields.Size, coarseFields.Size, (row, sums) =>
        {
            int point = fine.Fields.PointOf(row), field = fine.Fields.FieldOf(row);
            for (int k = 0; k < ofPoints.ColumnsOf(point).Length; k++)
            {
                sums.Add(coarseFields.IndexOf(ofPoints.ColumnsOf(point)[k], field), ofPoints.ValuesOf(point)[k]);
            }
        });

    private void SumCoarseRow(int row, RowAccumulator fineSums, RowAccumulator sums)
    {
        ReadOnlySpan<int> fineRows = restriction.ColumnsOf(row);
        ReadOnlySpan<double> weights = restriction.ValuesOf(row);
        for (int k = 0; k < fineRows.Length; k++)
        {
            AddFineRow(fineRows[k], weights[k], row, fineSums, sums);
        }

        int[] starts = interpolation.Pattern.RowStarts, columns = interpolation.Pattern.Columns;
        double[] shares = interpolation.Values;
        foreach (int fineColumn in fineSums.Columns)
        {
            double entry = fineSums[fineColumn];
            for (int k = starts[fineColumn], end = starts[fineColumn + 1]; k < end; k++)
            {
                sums.Add(columns[k], entry * shares[k]);
            }
        }

        fineSums.Clear();
    }

    /// <summary>Splits a row into transport, whose entries sum to zero, and the rest, which stays on the point.</summary>
    private void AddFineRow(int row, double weight, int coarseRow, RowAccumulator transport, RowAccumulator local)
    {
        int[] columns = fine.Pattern.Columns;
        bool[] isLocal = fine.IsLocal;
        double linkSum = 0;
        for (int k = fine.Pattern.RowStarts[row], end = fine.Pattern.RowStarts[row + 1]; k < end; k++)
        {
            double entry = weight * fineValues[k];
            if (isLocal[k])
            {
                local.Add(coarseFields.IndexOf(coarseFields.PointOf(coarseRow), fine.Fields.FieldOf(columns[k])), entry);
            }
            else
            {
                transport.Add(columns[k], entry);
                linkSum += entry;
            }
        }

        transport.Add(row, -linkSum);
        local.Add(coarseRow, linkSum);
    }
}
