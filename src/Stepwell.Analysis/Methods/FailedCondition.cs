using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>
/// The first order condition that a method does not meet. In a table with a typo, it points at the typo.
/// </summary>
/// <param name="Order">The order that the condition belongs to.</param>
/// <param name="Condition">The equation, such as <c>Σ b_i a_ij c_j = 1/6</c>.</param>
/// <param name="Residual">Its left side minus its right side.</param>
public sealed record FailedCondition(int Order, string Condition, double Residual)
{
    private const string Indices = "ijklmnpqrstuvwxyz";

    internal static FailedCondition? Of(OrderVerdict verdict, AdditiveScheme scheme)
    {
        if (verdict.Tree is not { } tree)
        {
            return null;
        }

        int used = 1;
        string sum = $"Σ b{Part(tree)}_i{Factors(tree, 'i')}";
        string value = tree.Order == 1 ? "1" : $"1/{tree.Density}";
        return new FailedCondition(tree.Order, $"{sum} = {value}", verdict.Residual);

        string Part(RootedTree node) => scheme.Parts == 1 ? "" : node.Colour == 0 ? "E" : "I";

        // Where a Rosenbrock method's node has one child, β = α + Γ takes the place of α.
        string Factors(RootedTree node, char index)
        {
            bool isLinear = scheme.Jacobian is not null && node.Children.Count() == 1;
            IEnumerable<string> leaves = node.Children.Where(child => child.Order == 1 && !isLinear)
                .CountBy(Part).Select(group => " " + Formula.Power($"c{group.Key}_{index}", group.Value));
            IEnumerable<string> branches = node.Children.Where(child => child.Order > 1 || isLinear).Select(child =>
            {
                char next = Indices[used++];
                return $" {(isLinear ? "β" : "a")}{Part(child)}_{index}{next}{Factors(child, next)}";
            });
            return string.Concat(leaves.Concat(branches));
        }
    }

    internal static FailedCondition Of(MultistepMethod method)
    {
        OrderVerdict verdict = MultistepTheory.Order(method.Rho, method.Sigma);
        int q = method.Rho.Sum().IsZero ? verdict.Order + 1 : 0;
        string condition = q switch
        {
            0 => "Σ α_j = 0",
            1 => "Σ α_j j = Σ β_j",
            _ => $"Σ α_j j^{q} = {q} Σ β_j {Formula.Power("j", q - 1)}",
        };
        return new FailedCondition(q, condition, verdict.Residual);
    }
}
