using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// The eigenvalues of J x = λ M x that decide stability, for each set of states that feed back on each other. Those of
/// a stiff model span many decades, and no one transformation resolves them all. So a ladder of shifts σ goes down
/// through them: P = σ (σ M − J)⁻¹ M has the eigenvalues μ = σ / (σ − λ), and shows those with |λ| near σ.
/// </summary>
/// <param name="precision">The relative error of the entries of J.</param>
internal sealed class PencilSpectrum(double precision)
{
    // Up to this size, all eigenvalues cost no more than the outer ones.
    private const int LargestDense = 80;

    // A rung resolves rates within this factor of its shift: from all of P, or from a Krylov space.
    private const double DenseReach = 1e4, KrylovReach = 3.2;

    // Rates this far below the fastest are zero, and a μ this small stands for an algebraic equation.
    private const double Depth = 1e-32, Algebraic = 1e-9;

    // Rungs part where no rate is within this factor, so that none is counted twice.
    private const double Gap = 1.05;

    // The error of a rate in the worst place of a rung, over that of J; and that of a Ritz value.
    private const double Conditioning = 1e3, RitzNoise = 1e-8;

    // Keeps shifts off the round numbers that eigenvalues like to be.
    private const double Irregular = 0.737;

    private readonly DenseEigenvalues eigenvalues = new();
    private readonly Dictionary<int, ScaledLu> solvers = [];
    private SparsityPattern? pattern;
    private int[][] blocks = [];
    private bool isCertain;

    public int Factorizations { get; private set; }

    /// <param name="pencil">J and M.</param>
    /// <param name="units">A typical size of each state.</param>
    public Spectrum Of(Pencil pencil, double[] units)
    {
        if (!pencil.J.Has(pattern))
        {
            int[] blockOf = IrreducibleBlocks.Of(pattern = pencil.J.Pattern);
            blocks = [.. Enumerable.Range(0, blockOf.Length).GroupBy(i => blockOf[i], (_, states) => states.ToArray())];
        }

        isCertain = true;
        List<Complex> rates = [];
        foreach (int[] states in blocks)
        {
            var block = new Pencil(pencil.J.Block(states), pencil.M.Block(states));
            rates.AddRange(states.Length == 1 ? OfOne(block)
                : OfBlock(block, Array.ConvertAll(states, state => units[state]), SolverOf(states[0])));
        }

        double doubt = Math.Min(Conditioning * precision, Math.Sqrt(precision) / Conditioning) + (Conditioning * 1e-15);
        return new Spectrum(rates, rate => doubt * Math.Abs(rate.Imaginary)) { IsCertain = isCertain };
    }

    private ScaledLu SolverOf(int block) => solvers.TryGetValue(block, out ScaledLu? lu) ? lu : solvers[block] = new();

    private Complex[] OfOne(Pencil block)
    {
        double rate = block.J[0, 0] / block.M[0, 0];
        isCertain &= block.M[0, 0] == 0 || !double.IsNaN(rate);
        return block.M[0, 0] == 0 || double.IsNaN(rate) ? [] : [rate];
    }

    private List<Complex> OfBlock(Pencil block, double[] units, ScaledLu lu)
    {
        units = block.Balanced(units);
        double fastest = block.FastestRate(units);
        List<Complex> rates = Descend(block, units, lu, fastest);
        bool IsSuspect(Complex rate) => rate != 0 && rate.Magnitude < Conditioning * precision * fastest;
        if (!rates.Exists(IsSuspect))
        {
            return rates;
        }

        // So slow a rate may be real, or the rounding of a zero. Only a real one outlasts a disturbance of J.
        double[] values = block.J.Values;
        double[] disturbed = Arrays.Of(values.Length, k => values[k] * (1 + (precision * IrregularVector.Centred(k))));
        List<Complex> others = Descend(block with { J = block.J with { Values = disturbed } }, units, lu, fastest);
        return rates.ConvertAll(rate =>
            IsSuspect(rate) && !others.Exists(other => (other - rate).Magnitude < rate.Magnitude / 2) ? 0 : rate);
    }

    private List<Complex> Descend(Pencil block, double[] units, ScaledLu lu, double fastest)
    {
        bool isDense = units.Length <= LargestDense;
        double reach = isDense ? DenseReach : KrylovReach;
        double top = isDense ? fastest : block.FastestGrowth(units) ?? (KrylovReach * fastest);
        (double shift, double upper) = (Irregular * top / reach, isDense ? double.PositiveInfinity : Gap * top);
        List<Complex> found = [];
        while (shift > 0)
        {
            Factorizations++;
            if (!lu.Factor(block.Shifted(shift), units))
            {
                isCertain = false;
                break;
            }

            Complex[] rates = isDense ? All(block, lu, shift) : Outermost(block, units, lu, shift, upper);
            double lower = shift / reach;
            while (Array.Exists(rates, rate => rate.Magnitude > lower / Gap && rate.Magnitude < lower * Gap)
                && lower < shift)
            {
                lower *= Gap;
            }

            found.AddRange(rates.Where(rate => rate.Magnitude >= lower && rate.Magnitude < upper));
            Complex[] slower = Array.FindAll(rates, rate => rate.Magnitude < lower);
            if (slower.Length == 0 || lower < Depth * fastest)
            {
                found.AddRange(slower.Select(_ => Complex.Zero));
                break;
            }

            double next = Math.Max(slower.Max(rate => rate.Magnitude), precision * shift);
            (shift, upper) = (isDense ? lower / reach : Irregular * Math.Min(next, lower / reach / Irregular), lower);
        }

        return found;
    }

    private Complex[] All(Pencil block, ScaledLu lu, double shift)
    {
        int size = block.J.Size;
        double[][] columns = [.. Enumerable.Range(0, size).Select(j => lu.Solve(Arrays.Of(size, i => block.M[i, j])))];
        Complex[] values = eigenvalues.Of(size, (row, column) => shift * columns[column][row]);
        return [.. values.Where(value => value.Magnitude > Algebraic).Select(value => shift - (shift / value))];
    }

    private Complex[] Outermost(Pencil block, double[] units, ScaledLu lu, double shift, double upper)
    {
        double[] Apply(double[] x)
        {
            double[] image = lu.Solve(block.M.Times(Arrays.Of(x.Length, i => x[i] * units[i])));
            return Arrays.Of(x.Length, i => shift * image[i] / units[i]);
        }

        // The left half-plane becomes the disc |μ − 1/2| < 1/2.
        Complex Rate(Complex value) => shift - (shift / value);
        double Margin(Complex value) => Rate(value).Magnitude is var rate && rate >= shift / KrylovReach && rate < upper
            ? (value - 0.5).Magnitude - 0.5
            : double.NaN;
        (Complex[] values, bool areSettled) =
            new Subspace(units.Length, Apply).Outermost(Margin, RitzNoise, eigenvalues);
        isCertain &= areSettled;
        return [.. values.Where(value => value.Magnitude > Algebraic).Select(Rate)];
    }
}
