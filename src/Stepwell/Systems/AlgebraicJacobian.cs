using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>
/// Lᵀ J N, with N and L the null spaces of M: the derivative of the algebraic equations by the algebraic states.
/// </summary>
internal sealed class AlgebraicJacobian
{
    private readonly Action<double, AlignedArray, AlignedArray> evaluateJacobian;
    private readonly (int Entry, Term Term)[] terms;
    private readonly AlignedArray jacobian;

    /// <param name="system">Has a singular mass matrix and a pattern.</param>
    /// <param name="evaluateJacobian">Writes J in the order of that pattern.</param>
    public AlgebraicJacobian(OdeSystem system, Action<double, AlignedArray, AlignedArray> evaluateJacobian)
    {
        this.evaluateJacobian = evaluateJacobian;
        Spaces = system.Mass.Matrix!.NullSpaces;
        SparsityPattern whole = system.Structure!.Pattern;
        Term[] products = [.. Products(whole)];
        Pattern = new SparsityPattern(Spaces.Dimension, products.Select(term => (term.Row, term.Column)));
        terms = Array.ConvertAll(products, term => (Pattern.IndexOf(term.Row, term.Column), term));
        Solver = new FullAccuracySolver(Pattern, system.Context.Space.Workers);
        (jacobian, Values) = (new AlignedArray(whole.Count), new AlignedArray(Pattern.Count));
    }

    public NullSpaces Spaces { get; }

    public SparsityPattern Pattern { get; }

    public AlignedArray Values { get; }

    public FullAccuracySolver Solver { get; }

    /// <summary>The positions of the entries of J that it is made of.</summary>
    public IEnumerable<int> Sources => terms.Select(term => term.Term.Source);

    public void Evaluate(double t, AlignedArray y)
    {
        evaluateJacobian(t, y, jacobian);
        Values.Span.Clear();
        foreach ((int entry, Term term) in terms)
        {
            Values[entry] += FactorOf(term) * jacobian[term.Source];
        }
    }

    /// <summary>The range of each entry, from those of J's.</summary>
    public Interval[] Enclose(Func<int, Interval> rangeAt)
    {
        var result = new Interval[Pattern.Count];
        foreach ((int entry, Term term) in terms)
        {
            result[entry] += FactorOf(term) * rangeAt(term.Source);
        }

        return result;
    }

    /// <summary>False if it is singular.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Factor() => Solver.Factor(Values);

    private double FactorOf(Term term) =>
        Spaces.Constraints[term.Row][term.Left].Value * Spaces.Directions[term.Column][term.Right].Value;

    /// <summary>The terms L[i, row] · J[i, j] · N[j, column].</summary>
    private IEnumerable<Term> Products(SparsityPattern whole)
    {
        var directionsOf = Spaces.Directions
            .SelectMany((direction, column) => direction.Select((entry, k) => (entry.Index, Column: column, Place: k)))
            .ToLookup(entry => entry.Index);
        return from row in Enumerable.Range(0, Spaces.Dimension)
               from left in Spaces.Constraints[row].Select((entry, k) => (entry.Index, Place: k))
               from source in Enumerable.Range(whole.RowStarts[left.Index], whole.ColumnsOf(left.Index).Length)
               from right in directionsOf[whole.Columns[source]]
               select new Term(row, left.Place, source, right.Column, right.Place);
    }

    /// <summary>Where the factors of a term are in L, J and N, whose values follow the parameters.</summary>
    private readonly record struct Term(int Row, int Left, int Source, int Column, int Right);
}
