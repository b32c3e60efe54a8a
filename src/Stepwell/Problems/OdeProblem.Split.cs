using System.Buffers;
using Stepwell.Problems;

namespace Stepwell;

/// <summary>One short step of y' = fast(t, y) + forcing, for a split-explicit method.</summary>
/// <param name="t">The time of <paramref name="y"/>.</param>
/// <param name="h">The length of the substep.</param>
/// <param name="y">The state.</param>
/// <param name="forcing">The slow part, to be held constant over the substep.</param>
/// <param name="next">Receives the state at t + h. Set every entry.</param>
public delegate void Substep(
    double t, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next);

public sealed partial record OdeProblem
{
    /// <summary>Whether it was made by <c>Split</c>, or is a model that marks terms with <c>fast(...)</c>.</summary>
    public bool IsSplit => Parts is not null || Compiled?.AsWritten.Parts is not null;

    /// <summary>The threads that the problem's functions use. An integrator then uses them too.</summary>
    public ThreadTeam? Team { get; init; }

    internal DelegateParts? Parts { get; private set; }

    /// <summary>
    /// The problem y' = fast(t, y) + slow(t, y). IMEX and semi-implicit methods take the fast part implicitly,
    /// split-explicit methods subcycle it, and all others solve the sum.
    /// </summary>
    /// <param name="initialState">The state at the start.</param>
    /// <param name="fast">The terms that would limit an explicit step.</param>
    /// <param name="slow">The other terms.</param>
    public static OdeProblem Split(ReadOnlySpan<double> initialState, RightSide fast, RightSide slow) =>
        Split(new OdeProblem(initialState, fast), slow);

    /// <summary>Adds slow terms to a problem, whose own right side becomes the fast part.</summary>
    /// <param name="fast">
    /// Its Jacobian, sparsity, linearity and preconditioner describe the fast part alone; an exact preconditioner is
    /// the implicit solve. Its initial state, names, events and all else carry over.
    /// </param>
    /// <param name="slow">The other terms.</param>
    public static OdeProblem Split(OdeProblem fast, RightSide slow) => Split(fast, slow, substep: null);

    /// <summary>Adds slow terms to a problem, and gives the split-explicit methods a substep of your own.</summary>
    /// <param name="fast">The fast part, with the initial state and all else.</param>
    /// <param name="slow">The other terms.</param>
    /// <param name="substep">Makes an integrator's substep, in place of the classical Runge-Kutta method.</param>
    public static OdeProblem Split(OdeProblem fast, RightSide slow, Func<Substep>? substep)
    {
        ArgumentNullException.ThrowIfNull(fast);
        ArgumentNullException.ThrowIfNull(slow);
        RightSide fastSide = fast.RightSide ?? throw new ArgumentException(
            "A symbolic problem is split within its equations, by marking terms with fast(...).", nameof(fast));
        return fast with
        {
            RightSide = SumOf(fastSide, slow),
            Parts = new DelegateParts(fast, slow, substep),
            Sparsity = null,
            Jacobian = null,
            JacobianProduct = null,
            IsLinear = false,
            Preconditioner = fast.Preconditioner is { } solver ? () => new InexactPreconditioner(solver()) : null,
        };
    }

    private static RightSide SumOf(RightSide fast, RightSide slow) => (t, y, dy) => Sum(fast, slow, t, y, dy);

    private static void Sum(RightSide fast, RightSide slow, double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        // The problem may be shared between threads, so it has no buffer of its own.
        double[] rest = ArrayPool<double>.Shared.Rent(dy.Length);
        Array.Clear(rest, 0, dy.Length);
        fast(t, y, dy);
        slow(t, y, rest.AsSpan(0, dy.Length));
        for (int i = 0; i < dy.Length; i++)
        {
            dy[i] += rest[i];
        }

        ArrayPool<double>.Shared.Return(rest);
    }

    /// <summary>The solve of the fast part is only close to that of the sum.</summary>
    private sealed class InexactPreconditioner(Preconditioner inner) : Preconditioner
    {
        public override void Prepare(double t, ReadOnlySpan<double> y, double gamma) => inner.Prepare(t, y, gamma);

        public override void Solve(Span<double> b) => inner.Solve(b);
    }
}
