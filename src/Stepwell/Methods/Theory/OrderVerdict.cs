namespace Stepwell.Methods;

/// <summary>An order, and the first condition beyond it that fails.</summary>
/// <param name="Order">All conditions up to this order hold.</param>
/// <param name="Tree">The tree of the failed condition; null for a multistep method, or if none was found.</param>
/// <param name="Residual">What the coefficients give, less what they should give.</param>
internal sealed record OrderVerdict(int Order, RootedTree? Tree, double Residual);
