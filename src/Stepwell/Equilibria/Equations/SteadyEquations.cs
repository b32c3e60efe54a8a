using Stepwell.LinearAlgebra;
using Stepwell.Newton;

namespace Stepwell.Equilibria;

/// <summary>f(y, p) = 0, with the value of each conserved sum in place of one of its equations.</summary>
internal sealed class SteadyEquations : RestEquations
{
    // A sum drifts if its slope is above this share of its terms.
    private const double Drift = 1e-12;

    // What refinement shrinks by this factor was a zero that had caught the rounding of other states.
    private const double Stray = 1e-3;

    // A state that is near zero is moved for a difference quotient as if it had this share of its peak.
    private const double LeastShare = 1e-2;

    private readonly double[] peaks;
    private readonly ConservedSums sums;
    private readonly ScaledLu lu = new();
    private readonly PencilSpectrum spectrum;
    private Pencil pencil = null!;
    private double[] point = [], units = [], slope = [], solvedSlope = [], termsOfF = [];

    /// <param name="family">The problems.</param>
    /// <param name="state">A state that the run at the first value has reached.</param>
    /// <param name="peaks">The largest size of each state in that run.</param>
    public SteadyEquations(Family family, double[] state, double[] peaks)
        : base(family, peaks)
    {
        this.peaks = peaks;
        sums = new ConservedSums(family, state, Units(Sizes(state)), period: 0);
        spectrum = new(family.Start.HasExactJacobian ? Precision : DifferenceJacobian.RootOfRounding);
    }

    public override double Precision => 1e-14;

    public override bool IsDear => false;

    /// <summary>Whether f is no more than the rounding of its terms, at the last linearisation.</summary>
    public bool IsRounding => Arrays.Largest(Slope(point), termsOfF) <= Precision;

    public override double[] Residual(double[] u)
    {
        double[] residual = Slope(u);
        foreach ((ConservedSum sum, double excess) in sums.At(u[^1]).Zip(sums.Excess(u, u[^1])))
        {
            residual[sum.Own] = excess;
        }

        return residual;
    }

    public override bool Linearize(double[] u)
    {
        (point, units) = (u, Units(Sizes(u)));
        double[] increments = Arrays.Of(
            units.Length, i => DifferenceJacobian.RootOfRounding * Math.Max(units[i], LeastShare * peaks[i]));
        pencil = Family.At(u[^1]).Linearize(Family.From, u, increments);
        termsOfF = pencil.J.Terms(u);
        pencil = WithSums(pencil, sums.At(u[^1]));
        Family.Work.Factorizations++;
        if (!lu.Factor(pencil.J, units))
        {
            return false;
        }

        slope = ParameterSlope(u, Residual(u), pencil.J.Terms(u));
        solvedSlope = lu.Solve(slope);
        return Arrays.AreFinite(solvedSlope);
    }

    /// <summary>
    /// Block elimination, with one refinement to make it stable near a fold (Govaerts and Pryce, 1990).
    /// </summary>
    public override double[] Solve(double[] row, double[] side, double accuracy)
    {
        double[] x = Eliminate(row, side);
        double[] image = [.. Arrays.Plus(pencil.J.Times(x), x[^1], slope), Arrays.Dot(row, x)];
        double[] refinement = Eliminate(row, Arrays.Plus(side, -1, image));
        return Arrays.Of(x.Length, i =>
            Math.Abs(x[i] + refinement[i]) < Stray * Math.Abs(refinement[i]) ? 0 : x[i] + refinement[i]);
    }

    public override double[] Sizes(double[] u) => Arrays.Of(Family.Size, i => Math.Abs(u[i]));

    /// <summary>What the rounding of the equations' terms does to the root, for two patterns of signs.</summary>
    public override double[] Noise(double[] row)
    {
        double[] terms = pencil.J.Terms(point);
        double[] Effect(int first) => Eliminate(
            row, [.. terms.Select((size, i) => 2 * Precision * size * IrregularVector.Centred(first + i)), 0]);
        (double[] one, double[] other) = (Effect(0), Effect(terms.Length));
        return Arrays.Of(terms.Length, i => Math.Max(Math.Abs(one[i]), Math.Abs(other[i])));
    }

    public override Spectrum Stability()
    {
        int before = spectrum.Factorizations;
        Spectrum found = spectrum.Of(pencil, units);
        Family.Work.Factorizations += spectrum.Factorizations - before;
        return found;
    }

    public override ConservedSum? DriftingSum()
    {
        ConservedSum[] all = sums.At(point[^1]);
        double[] f = all.Length == 0 ? [] : Slope(point);
        return Array.Find(all, sum => Math.Abs(sum.Equations.Sum(term => term.Weight * f[term.Index]))
            > Drift * sum.Equations.Sum(term => Math.Abs(term.Weight) * termsOfF[term.Index]));
    }

    /// <summary>
    /// Each sum becomes an algebraic equation, which takes its eigenvalue 0 away and leaves the others.
    /// </summary>
    private static Pencil WithSums(Pencil pencil, ConservedSum[] sums)
    {
        if (sums.Length == 0)
        {
            return pencil;
        }

        Dictionary<int, ConservedSum> byRow = sums.ToDictionary(sum => sum.Own);
        SparseMatrix Replace(SparseMatrix matrix, double factor) => SparseMatrix.Of(matrix.Size, row =>
            byRow.GetValueOrDefault(row)?.States.Select(term => (term.Index, factor * term.Weight)) ?? matrix.Row(row));
        return new Pencil(Replace(pencil.J, 1), Replace(pencil.M, 0));
    }

    private double[] Slope(double[] u) => Family.At(u[^1]).Slope(Family.From, u);

    private double[] Eliminate(double[] row, double[] side)
    {
        double[] solved = lu.Solve(side);
        double dp = (side[^1] - Arrays.Dot(solved, row)) / (row[^1] - Arrays.Dot(solvedSlope, row));
        return [.. Arrays.Plus(solved, -dp, solvedSlope), dp];
    }
}
