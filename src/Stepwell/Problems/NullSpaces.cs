namespace Stepwell.Problems;

/// <summary>
/// What a singular mass matrix leaves out: the directions N with M N = 0, in which the state is not an initial
/// value, and the combinations L of equations with Lᵀ M = 0, which are algebraic. Both are sparse columns.
/// </summary>
/// <remarks>A change of parameters overwrites the values. Other indices make another object.</remarks>
internal sealed record NullSpaces((int Index, double Value)[][] Directions, (int Index, double Value)[][] Constraints)
{
    public int Dimension => Directions.Length;
}
