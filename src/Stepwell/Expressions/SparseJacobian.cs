using System.Runtime.InteropServices;
using Stepwell.Text;

namespace Stepwell.Expressions;

/// <summary>The derivatives of functions by the states, without those that are always zero.</summary>
/// <param name="Pattern">Where the entries stand: a row for each function.</param>
/// <param name="Entries">Their nodes, in the pattern's order.</param>
internal sealed record SparseJacobian(SparsityPattern Pattern, int[] Entries)
{
    /// <summary>
    /// Differentiates the functions by the first <paramref name="stateCount"/> states, extending the graph.
    /// </summary>
    public static SparseJacobian Of(ExpressionGraph graph, int[] functions, int stateCount)
    {
        var derivatives = new Derivatives(graph, functions, Op.State);
        var rowStarts = new int[functions.Length + 1];
        List<int> columns = [], entries = [];
        for (int row = 0; row < functions.Length; row++)
        {
            foreach ((int state, int slope) in derivatives.Of(functions[row]))
            {
                if (graph[state].Index < stateCount)
                {
                    columns.Add(graph[state].Index);
                    entries.Add(slope);
                }
            }

            int start = rowStarts[row];
            CollectionsMarshal.AsSpan(columns)[start..].Sort(CollectionsMarshal.AsSpan(entries)[start..]);
            rowStarts[row + 1] = columns.Count;
            if (columns.Count > Limits.JacobianEntries)
            {
                throw new InputException(Limits.Exceeded("The Jacobian", Limits.JacobianEntries, "entries")
                    + " If a sum over all states enters every equation, make it a state with an algebraic equation.");
            }
        }

        return new SparseJacobian(new SparsityPattern(rowStarts, [.. columns]), [.. entries]);
    }
}
