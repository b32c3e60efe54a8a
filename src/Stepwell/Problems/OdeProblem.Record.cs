namespace Stepwell;

/// <summary>
/// Writes f(t, y) as formulas. It runs once, so it chooses with <see cref="Expr.If"/> and not with "if".
/// </summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="dy">Receives the right side. An entry that is not set is zero.</param>
public delegate void RecordedRightSide(Expr t, ReadOnlySpan<Expr> y, Span<Expr> dy);

public sealed partial record OdeProblem
{
    /// <summary>
    /// States a problem by the same lines as a delegate, but records them once, so that it gets an exact sparse
    /// Jacobian, compiled kernels and located jumps. <see cref="ModelBuilder"/> adds names, parameters and events.
    /// </summary>
    /// <param name="initialState">The state at the start.</param>
    /// <param name="rightSide">Writes f(t, y).</param>
    public static OdeProblem Record(ReadOnlySpan<double> initialState, RecordedRightSide rightSide)
    {
        ArgumentNullException.ThrowIfNull(rightSide);
        var model = new ModelBuilder();
        Expr[] y = [.. CheckedState(initialState).Select((value, i) => model.State($"y[{i}]", value))];
        var dy = new Expr[y.Length];
        rightSide(model.Time, y, dy);
        for (int i = 0; i < y.Length; i++)
        {
            model.Derivative(y[i], dy[i]);
        }

        return model.Build();
    }
}
