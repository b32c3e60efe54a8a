namespace Stepwell.LinearAlgebra;

/// <summary>
/// How the unknowns divide into fields (species, say) on the points of a grid. Fields are interleaved, point by point,
/// or follow each other whole.
/// </summary>
internal readonly record struct FieldLayout(int Points, int Fields, bool IsInterleaved)
{
    private const int MostFields = 40;

    public int Size => Points * Fields;

    /// <summary>
    /// Finds a layout in which every entry joins two fields at one point, or one field at two points.
    /// </summary>
    public static FieldLayout Detect(SparsityPattern pattern)
    {
        for (int fields = 2; fields <= Math.Min(MostFields, pattern.Size / 2); fields++)
        {
            foreach (bool isInterleaved in (ReadOnlySpan<bool>)[true, false])
            {
                var layout = new FieldLayout(pattern.Size / fields, fields, isInterleaved);
                if (layout.Size == pattern.Size && layout.Fits(pattern))
                {
                    return layout;
                }
            }
        }

        return new(pattern.Size, 1, false);
    }

    public int IndexOf(int point, int field) => IsInterleaved ? (point * Fields) + field : (field * Points) + point;

    public int PointOf(int index) => Fields == 1 ? index : IsInterleaved ? index / Fields : index % Points;

    public int FieldOf(int index) => Fields == 1 ? 0 : IsInterleaved ? index % Fields : index / Points;

    /// <summary>Whether two unknowns that share an entry of the matrix lie on the same point.</summary>
    public bool ShareAPoint(int row, int column) => Fields == 1 ? row == column : PointOf(row) == PointOf(column);

    // One axis of a grid passes for a set of fields too, but each of those touches only the two next to it.
    private bool Fits(SparsityPattern pattern)
    {
        bool isLikeAnAxis = Fields > 4;
        for (int row = 0; row < pattern.Size; row++)
        {
            foreach (int column in pattern.ColumnsOf(row))
            {
                int distance = Math.Abs(FieldOf(row) - FieldOf(column));
                if (distance > 0 && !ShareAPoint(row, column))
                {
                    return false;
                }

                isLikeAnAxis &= distance <= 1 || distance == Fields - 1;
            }
        }

        return !isLikeAnAxis;
    }
}
