namespace Stepwell.Climate.Grids;

/// <summary>
/// A pinned state vector seen as a grid. The rows of all variables at one level lie together, so that a thread's
/// levels are one stretch of memory.
/// </summary>
internal readonly unsafe struct StateRows(double* first, int columns, int variables)
{
    public Row this[int variable, int row] => new(first + ((((nint)row * variables) + variable) * columns));

    /// <inheritdoc cref="Sheet.Bundle"/>
    public RowBundle Bundle(int variable, int from, int to) =>
        new(this[variable, from], variables * columns, to - from);
}
