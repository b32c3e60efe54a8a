using Stepwell.Methods;

namespace Stepwell;

/// <summary>A linear multistep method of fixed order: Σ alpha_j y_(n+j) = h Σ beta_j f_(n+j).</summary>
public sealed class MultistepMethod : Method
{
    /// <summary>A method from its coefficients, oldest value first. The order is computed.</summary>
    /// <param name="alpha">The weights of the values; the last must not be zero.</param>
    /// <param name="beta">The weights of the derivatives, as many as of the values.</param>
    /// <param name="name">What reports call the method.</param>
    public MultistepMethod(double[] alpha, double[] beta, string name = "multistep")
        : this(
            name,
            "",
            Coefficient.Row(alpha, alpha?.Length ?? 0, nameof(alpha)),
            Coefficient.Row(beta, alpha!.Length, nameof(beta)))
    {
    }

    internal MultistepMethod(
        string name, string source, Coefficient[] alpha, Coefficient[] beta, TimeFilter? filter = null)
        : base(name, source)
    {
        if (alpha.Length < 2 || alpha[^1].Value == 0)
        {
            throw new ArgumentException("Expected two or more entries, of which the last is not zero.", nameof(alpha));
        }

        (WrittenAlpha, WrittenBeta, Filter) = (alpha, beta, filter);
        AlphaValues = Coefficient.Values(alpha);
        BetaValues = Coefficient.Values(beta);
        (Rho, Sigma) = filter?.FilteredLeapfrog() ?? (Ball.Of(alpha), Ball.Of(beta));
        Order = MultistepTheory.Order(Rho, Sigma).Order;
        IsZeroStable = MultistepTheory.MeetsRootCondition(Rho);
    }

    /// <summary>The order of consistency. Only a method that <see cref="IsZeroStable"/> converges with it.</summary>
    public override int Order { get; }

    /// <summary>The number of past values that a step uses.</summary>
    public int Steps => AlphaValues.Length - 1;

    /// <summary>The weights of the values, oldest first.</summary>
    public IReadOnlyList<double> Alpha => Array.AsReadOnly(AlphaValues);

    /// <summary>The weights of the derivatives, oldest first.</summary>
    public IReadOnlyList<double> Beta => Array.AsReadOnly(BetaValues);

    /// <summary>The derivative at the new point is not used.</summary>
    public bool IsExplicit => BetaValues[^1] == 0;

    /// <summary>The roots of Σ alpha_j ζ^j lie in the closed unit disc, and those on the circle are simple.</summary>
    public bool IsZeroStable { get; }

    /// <summary>As given: the last need not be 1.</summary>
    internal double[] AlphaValues { get; }

    internal double[] BetaValues { get; }

    internal Coefficient[] WrittenAlpha { get; }

    internal Coefficient[] WrittenBeta { get; }

    /// <summary>Alpha and beta without rounding, and with the filter's effect if there is one.</summary>
    internal Ball[] Rho { get; }

    internal Ball[] Sigma { get; }

    /// <summary>Only leapfrog has one.</summary>
    internal TimeFilter? Filter { get; }

    internal MultistepMethod WithFilter(TimeFilter filter) => new(Name, Source, WrittenAlpha, WrittenBeta, filter);
}
