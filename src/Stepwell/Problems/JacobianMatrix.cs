namespace Stepwell;

/// <summary>The matrix that a <see cref="JacobianFunction"/> fills.</summary>
public readonly ref struct JacobianMatrix
{
    private readonly SparsityPattern pattern;
    private readonly Span<double> values;
    private readonly bool isDense;

    internal JacobianMatrix(SparsityPattern pattern, Span<double> values)
    {
        this.pattern = pattern;
        this.values = values;
        isDense = pattern.Count == (long)pattern.Size * pattern.Size;
    }

    /// <summary>The derivative of equation <paramref name="row"/> by state <paramref name="column"/>.</summary>
    /// <param name="row">The equation, counted from 0.</param>
    /// <param name="column">The state, counted from 0.</param>
    public ref double this[int row, int column]
    {
        get
        {
            int size = pattern.Size;
            int index = (uint)row >= (uint)size || (uint)column >= (uint)size ? -1
                : isDense ? (row * size) + column
                : pattern.IndexOf(row, column);
            if (index < 0)
            {
                ThrowOutside(row, column);
            }

            return ref values[index];
        }
    }

    private static void ThrowOutside(int row, int column) => throw new ArgumentOutOfRangeException(
        nameof(column), $"The Jacobian has no entry ({row}, {column}). Check the indices and the problem's Sparsity.");
}
