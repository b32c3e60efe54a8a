using Stepwell.Problems;

namespace Stepwell;

/// <summary>
/// Writes f(t, y) as formulas. It runs once, so it chooses with <see cref="Expr.If"/> and not with "if".
/// </summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="dy">Receives the right side. An entry that is not set is zero.</param>
public delegate void RecordedRightSide(Expr t, ReadOnlySpan<Expr> y, Span<Expr> dy);

/// <summary>Writes f(t, y, p) as formulas, with named parameters p. It runs once.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="p">The parameters, in the order in which they were named.</param>
/// <param name="dy">Receives the right side. An entry that is not set is zero.</param>
public delegate void RecordedParametricRightSide(Expr t, ReadOnlySpan<Expr> y, ReadOnlySpan<Expr> p, Span<Expr> dy);

public sealed partial record OdeProblem
{
    /// <summary>The numbers that recorded code has read from its surroundings; null if there are none.</summary>
    internal CapturedValues? Captured { get; private init; }

    /// <summary>
    /// States a problem by the same lines as a delegate, but records them once, so that it gets an exact sparse
    /// Jacobian, compiled kernels and located jumps. <see cref="ModelBuilder"/> adds names and events.
    /// </summary>
    /// <param name="initialState">The state at the start.</param>
    /// <param name="rightSide">Writes f(t, y). A variable that it reads is recorded with its present value.</param>
    public static OdeProblem Record(ReadOnlySpan<double> initialState, RecordedRightSide rightSide)
    {
        ArgumentNullException.ThrowIfNull(rightSide);
        OdeProblem problem = RecordOnce(initialState, [], (t, y, _, dy) => rightSide(t, y, dy));
        return problem with { Captured = CapturedValues.Of(rightSide) };
    }

    /// <summary>
    /// Records a problem with named parameters, which <c>With</c>, <see cref="Integrator.SetParameter"/>, ensembles and
    /// branches can change without recording it again.
    /// </summary>
    /// <param name="initialState">The state at the start.</param>
    /// <param name="parameters">The name of each parameter, and its value unless it is changed.</param>
    /// <param name="rightSide">Writes f(t, y, p).</param>
    public static OdeProblem Record(
        ReadOnlySpan<double> initialState, ReadOnlySpan<(string Name, double Value)> parameters,
        RecordedParametricRightSide rightSide)
    {
        ArgumentNullException.ThrowIfNull(rightSide);
        try
        {
            return RecordOnce(initialState, parameters, rightSide) with { Captured = CapturedValues.Of(rightSide) };
        }
        catch (IndexOutOfRangeException exception)
        {
            throw new ArgumentException("The right side used an index outside an array. Indices start at 0, y and dy "
                + $"have the length {initialState.Length}, and p has the length {parameters.Length}.", exception);
        }
    }

    private static OdeProblem RecordOnce(
        ReadOnlySpan<double> initialState, ReadOnlySpan<(string Name, double Value)> parameters,
        RecordedParametricRightSide rightSide)
    {
        var model = new ModelBuilder();
        Expr[] y = [.. CheckedState(initialState).Select((value, i) => model.State($"y[{i}]", value))];
        Expr[] p = Array.ConvertAll(parameters.ToArray(), named => model.Parameter(named.Name, named.Value));
        var dy = new Expr[y.Length];
        rightSide(model.Time, y, p, dy);
        for (int i = 0; i < y.Length; i++)
        {
            model.Derivative(y[i], dy[i]);
        }

        return model.Build();
    }
}
