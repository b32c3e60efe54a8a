namespace Stepwell.Equilibria;

/// <summary>
/// A combination l of the equations that vanishes, so that the sum c·y with c = Mᵀ l never changes.
/// </summary>
/// <param name="Own">The equation that it stands in for. No other sum has a share of that one.</param>
/// <param name="Equations">l, by ascending index.</param>
/// <param name="States">c, by ascending index.</param>
internal sealed record ConservedSum(
    int Own, (int Index, double Weight)[] Equations, (int Index, double Weight)[] States)
{
    /// <summary>c·y.</summary>
    public double Of(double[] y) => States.Sum(term => term.Weight * y[term.Index]);

    /// <summary>|c|·|y|.</summary>
    public double SizeIn(double[] y) => States.Sum(term => Math.Abs(term.Weight * y[term.Index]));
}
