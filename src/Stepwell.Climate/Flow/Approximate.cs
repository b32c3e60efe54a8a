namespace Stepwell.Climate.Flow;

/// <summary>The exact solve of some terms, as a preconditioner for all of them.</summary>
internal sealed class Approximate(Preconditioner part) : Preconditioner
{
    public override void Prepare(double t, ReadOnlySpan<double> y, double gamma) => part.Prepare(t, y, gamma);

    public override void Solve(Span<double> b) => part.Solve(b);
}
