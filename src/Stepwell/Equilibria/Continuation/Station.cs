namespace Stepwell.Equilibria;

/// <summary>A point u = (y, p) of a branch, with all that the next step needs to know about it.</summary>
/// <param name="U">The point.</param>
/// <param name="Tangent">The direction in which the branch goes on, of any length.</param>
/// <param name="Sizes">See <see cref="RestEquations.Sizes"/>.</param>
/// <param name="Noise">See <see cref="RestEquations.Noise"/>.</param>
internal sealed record Station(double[] U, double[] Tangent, double[] Sizes, double[] Noise)
{
    /// <summary>Is dear, and so is set only once the point is accepted.</summary>
    public Spectrum Spectrum { get; init; } = null!;

    public double Parameter => U[^1];

    /// <summary>Whether the parameter turns back between this point and another.</summary>
    public bool TurnsBefore(Station next) => (Tangent[^1] > 0) != (next.Tangent[^1] > 0);
}
