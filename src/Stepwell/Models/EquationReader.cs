using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Sorts the terms of an equation into derivatives, which go left, and the rest, which goes right.</summary>
internal sealed class EquationReader(SourceText source, Evaluator evaluator, Func<Reference, Scope?, int> stateOf)
{
    private readonly List<DerivativeTerm> terms = [];
    private Expr rest;

    public Equation Read(EquationStatement statement, Scope? scope)
    {
        CheckForm(statement);
        terms.Clear();
        rest = 0;
        Collect(statement.Left, 1, scope);
        Collect(statement.Right, -1, scope);
        return Equation.Of([.. terms], rest, new Place(source, statement.At));
    }

    // Read as an algebraic equation, x = -k*x with its prime forgotten would give a wrong answer silently.
    private void CheckForm(EquationStatement statement)
    {
        if (statement is not { Left: { HasDerivative: false } left, Right.HasDerivative: false }
            || left is Literal or Chain { IsSum: true } || (left is not Reference && statement.Right is Literal))
        {
            return;
        }

        throw source.Error(statement.At, left is Reference { Name: var name }
            ? $"This is not an equation. Write {name}' = ... for a derivative, 0 = ... for an algebraic equation, "
                + "or put 'param', 'state' or 'let' before it."
            : "There is no derivative on the left. Write C*x' = ... (dx/dt counts only as the whole left side), "
                + "or 0 = ... for an algebraic equation.");
    }

    /// <summary>Adds factor × formula to the left side.</summary>
    private void Collect(Formula formula, Expr factor, Scope? scope)
    {
        if (formula.HasDerivative && StackGuard.IsLow)
        {
            CollectOnFreshStack(formula, factor, scope);
            return;
        }

        switch (formula)
        {
            case { HasDerivative: false }:
                rest -= factor * evaluator.Evaluate(formula, scope);
                break;
            case Derivative derivative:
                terms.Add(new DerivativeTerm(stateOf(derivative.State, scope), factor));
                break;
            case Negation negation:
                Collect(negation.Operand, -factor, scope);
                break;
            case Chain { IsSum: true } sum:
                Collect(sum.First, factor, scope);
                foreach ((TokenKind op, Formula term) in sum.Links)
                {
                    Collect(term, op == TokenKind.Plus ? factor : -factor, scope);
                }

                break;
            case Chain { IsProduct: true } product:
                CollectProduct(product, factor, scope);
                break;
            case Call { Name: "sum", Arguments: [var term], Loops: [_, ..] loops }:
                foreach (Scope? round in evaluator.Rounds(loops, scope))
                {
                    Collect(term, factor, round);
                }

                break;
            case Call { Name: "if", Arguments: [var test, var then, var otherwise], Loops: [] }:
                bool holds = evaluator.Known(test, scope, "An 'if' around a derivative") != 0;
                Collect(holds ? then : otherwise, factor, scope);
                break;
            default:
                throw NotLinear(formula);
        }
    }

    private void CollectOnFreshStack(Formula formula, Expr factor, Scope? scope) =>
        StackGuard.OnFreshStack(deep => Collect(deep, factor, scope), formula);

    private void CollectProduct(Chain product, Expr factor, Scope? scope)
    {
        Formula? derivative = null;
        foreach ((TokenKind op, Formula operand) in product.Links.Prepend(new Link(TokenKind.Times, product.First)))
        {
            if (operand.HasDerivative)
            {
                derivative = derivative is null && op == TokenKind.Times ? operand : throw NotLinear(operand);
            }
            else
            {
                factor = Functions.Apply(op, factor, evaluator.Evaluate(operand, scope));
            }
        }

        Collect(derivative!, factor, scope);
    }

    private InputException NotLinear(Formula formula) => source.Error(formula.At,
        "An equation must be linear in the derivatives. Add a state v with x' = v, and use v here in place of x'.");
}
