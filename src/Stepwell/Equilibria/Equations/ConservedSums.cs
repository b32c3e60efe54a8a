using Stepwell.LinearAlgebra;
using Row = System.Collections.Generic.Dictionary<int, Stepwell.LinearAlgebra.Doubtful>;

namespace Stepwell.Equilibria;

/// <summary>
/// The sums of states that the equations conserve around a state, and the values that a run gives them. Each makes J
/// singular, so its value has to take the place of an equation. They are the combinations of rows that vanish in J at
/// every one of some irregular points nearby.
/// </summary>
internal sealed class ConservedSums
{
    // The points lie this share of each state away, and differences over that distance stand in for a delegate's J.
    private const double Displacement = 0.01;

    // The error of an entry of J or of a value of f: a hundred roundings. A slower leak cannot be seen in doubles.
    private const double Rounding = 2e-14;

    // A sum that the run has changed by less than this share was conserved from the start. Weights that differ by
    // less than that between two values of the parameter do not depend on it.
    private const double Unchanged = 1e-7;

    // A share of the range at which the parameter has no special value.
    private const double GenericShare = 0.381966;

    private readonly Family family;
    private readonly double[] centre, units, gains;
    private readonly double period;
    private readonly ConservedSum[] first;
    private readonly bool followParameter;
    private (double Parameter, ConservedSum[] Sums) latest;

    /// <param name="family">The problems.</param>
    /// <param name="state">A state that the run at the first value has reached.</param>
    /// <param name="units">A typical size of each state.</param>
    /// <param name="period">That of the forcing, or 0.</param>
    public ConservedSums(Family family, double[] state, double[] units, double period)
    {
        (this.family, centre, this.units, this.period) = (family, state, units, period);
        first = family.At(family.First).HasJacobian ? Find(family.First, owners: null) ?? [] : [];
        latest = (family.First, first);

        // Events may have added to a sum on the way.
        double[] initial = family.At(family.First).InitialState;
        gains = Array.ConvertAll(first, sum =>
            sum.Of(state) - sum.Of(initial) is var gain && Math.Abs(gain) > Unchanged * sum.SizeIn(state) ? gain : 0);
        followParameter = first.Length > 0 && family.Range > 0
            && Find(double.Lerp(family.First, family.Last, GenericShare), first) is { } others
            && !first.Zip(others).All(pair => AreAlike(pair.First, pair.Second));
    }

    public ConservedSum[] At(double parameter)
    {
        if (followParameter && parameter != latest.Parameter)
        {
            latest = (parameter, Find(parameter, first) ?? first);
        }

        return latest.Sums;
    }

    /// <summary>How far each sum is above the value that it has in a run with this parameter.</summary>
    public double[] Excess(double[] y, double parameter)
    {
        double[] initial = first.Length == 0 ? [] : family.At(parameter).InitialState;
        return [.. At(parameter).Select((sum, k) => sum.Of(y) - sum.Of(initial) - gains[k])];
    }

    private static bool AreAlike(ConservedSum a, ConservedSum b) =>
        a.States.Length == b.States.Length && a.States.Zip(b.States).All(pair => pair.First.Index == pair.Second.Index
            && Math.Abs(pair.First.Weight - pair.Second.Weight) <= Unchanged * Math.Abs(pair.First.Weight));

    /// <summary>Null if the sums do not fit the equations that they are to stand in for.</summary>
    private ConservedSum[]? Find(double parameter, ConservedSum[]? owners)
    {
        (Row[] rows, SparseMatrix mass) = Sample(parameter, 0);
        int[] order = new EliminationTree(Transposition.Symmetrize(mass.Pattern)).Order;
        Row[] combinations = LeftNullSpace.Of(rows, units, order);
        for (int point = 1, before = -1; combinations.Length > 0 && combinations.Length != before; point++)
        {
            (Row[] known, before, rows) = (combinations, combinations.Length, Sample(parameter, point).Rows);
            Row[] left = Array.ConvertAll(known, combination => LeftNullSpace.Combine(combination, rows));
            combinations = Array.ConvertAll(LeftNullSpace.Of(left, units, order), w => LeftNullSpace.Combine(w, known));
        }

        return owners is null || owners.Length == combinations.Length ? Separate(combinations, mass, owners) : null;
    }

    private (Row[] Rows, SparseMatrix Mass) Sample(double parameter, int point)
    {
        int size = family.Size;
        double[] steps = Arrays.Of(size, i =>
            Displacement * IrregularVector.Positive((point * size) + i) * Math.Max(Math.Abs(centre[i]), units[i]));
        double[] y = Arrays.Of(size, i => centre[i] + (centre[i] < 0 ? -steps[i] : steps[i]));
        double t = family.From + (period * (IrregularVector.Positive(point) - 1));
        (SparseMatrix jacobian, SparseMatrix mass) = family.At(parameter).Linearize(t, y, steps);
        if (!Arrays.AreFinite(jacobian.Values))
        {
            // The domain ends nearby, as that of a share ends at 1.
            y = Arrays.Of(size, i => centre[i] * (1 - (Displacement * IrregularVector.Positive((point * size) + i))));
            jacobian = family.At(parameter).Linearize(t, y, Arrays.Scaled(Displacement, steps)).J;
        }

        double[] terms = family.Start.HasExactJacobian ? new double[size] : jacobian.Terms(y);
        int seed = point * jacobian.Values.Length;
        Row RowOf(int i) => jacobian.Row(i).Where(entry => entry.Value != 0).ToDictionary(
            entry => entry.Column,
            entry => Doubtful.Of(
                entry.Value, Rounding * (Math.Abs(entry.Value) + (terms[i] / steps[entry.Column])), seed++));
        return ([.. Enumerable.Range(0, size).Select(RowOf)], mass);
    }

    /// <summary>
    /// Gives each sum an index that no other has a share of, by Gauss-Jordan elimination. It is that of the sum's
    /// largest amount, which loses the fewest digits by being computed from the others.
    /// </summary>
    private ConservedSum[]? Separate(Row[] combinations, SparseMatrix mass, ConservedSum[]? owners)
    {
        // One row holds l, and after it c. A steady state replaces an equation, and a cycle a state.
        int size = family.Size, offset = period > 0 ? size : 0;
        Row WithMass(int i) => mass.Row(i).Where(entry => entry.Value != 0)
            .Select(entry => (size + entry.Column, Doubtful.Of(entry.Value, Rounding * entry.Value, i + entry.Column)))
            .Append((i, Doubtful.One)).ToDictionary();
        Row[] equations = combinations.Length == 0 ? [] : [.. Enumerable.Range(0, size).Select(WithMass)];
        Row[] sums = Array.ConvertAll(combinations, combination => LeftNullSpace.Combine(combination, equations));
        double[] amounts = period > 0 ? units : mass.Terms(units);
        var own = new int[sums.Length];
        for (int k = 0; k < sums.Length; k++)
        {
            double Share(Row sum, int i) => Math.Abs(sum.GetValueOrDefault(offset + i).Value) * amounts[i];
            int best = owners is null ? k
                : Enumerable.Range(k, sums.Length - k).MaxBy(j => Share(sums[j], owners[k].Own));
            (sums[k], sums[best]) = (sums[best], sums[k]);
            own[k] = owners?[k].Own ?? sums[k].Keys.Select(key => key % size).MaxBy(i => Share(sums[k], i));
            if (!sums[k].TryGetValue(offset + own[k], out Doubtful pivot))
            {
                return null;
            }

            sums[k] = LeftNullSpace.Combine(new() { [k] = Doubtful.One / pivot }, sums);
            for (int j = 0; j < sums.Length; j++)
            {
                if (j != k && sums[j].TryGetValue(offset + own[k], out Doubtful share))
                {
                    Row weights = new() { [j] = Doubtful.One, [k] = default(Doubtful) - share };
                    sums[j] = LeftNullSpace.Combine(weights, sums);
                }
            }
        }

        (int, double)[] Part(Row sum, int start) => [.. sum.Where(term => term.Key / size == start / size)
            .Select(term => (term.Key - start, term.Value.Simplest)).Order()];
        return [.. sums.Select((sum, k) => new ConservedSum(own[k], Part(sum, 0), Part(sum, size)))];
    }
}
