using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Structure;

namespace Stepwell.Problems;

/// <summary>Some <see cref="SharpTerms"/> with the kernels that sample their inputs.</summary>
internal sealed class CompiledTerms
{
    private CompiledTerms(ExpressionGraph graph, SharpTerms terms)
    {
        Terms = terms;
        ArgumentInputs = new GraphFunction(graph, terms.Inputs[..terms.ArgumentInputs]);
        Inputs = terms.ArgumentInputs == terms.Inputs.Length ? ArgumentInputs : new GraphFunction(graph, terms.Inputs);
        InputErrors = new GraphFunction(graph, terms.InputErrors());
    }

    public SharpTerms Terms { get; }

    /// <summary>The inputs of the sharp operations' arguments, which are all that most steps need.</summary>
    public GraphFunction ArgumentInputs { get; }

    public GraphFunction Inputs { get; }

    /// <summary>Takes errors of the states in place of the states, and gives those of the inputs.</summary>
    public GraphFunction InputErrors { get; }

    /// <inheritdoc cref="SharpTerms.Of"/>
    public static CompiledTerms? Of(ExpressionGraph graph, int[] formulas, bool enclosesFormulas) =>
        SharpTerms.Of(graph, formulas, enclosesFormulas) is { } terms ? new CompiledTerms(graph, terms) : null;
}
