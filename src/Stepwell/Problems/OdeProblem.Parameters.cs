namespace Stepwell;

/// <summary>The f of M y' = f(t, y, p), with named parameters p.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="p">The values of the parameters, in the order in which they were named.</param>
/// <param name="dy">Receives f(t, y, p). It arrives filled with zeros.</param>
public delegate void ParametricRightSide(double t, ReadOnlySpan<double> y, ReadOnlySpan<double> p, Span<double> dy);

/// <summary>Computes ∂f/∂y of a problem with named parameters.</summary>
/// <param name="t">The time.</param>
/// <param name="y">The state.</param>
/// <param name="p">The values of the parameters, in the order in which they were named.</param>
/// <param name="jacobian">Receives the entries. It arrives filled with zeros.</param>
public delegate void ParametricJacobian(
    double t, ReadOnlySpan<double> y, ReadOnlySpan<double> p, JacobianMatrix jacobian);

// A function with parameters is kept as a plain one that is bound to an array of their values. Each run binds it to an
// array of its own, so the steppers need not know of parameters.
public sealed partial record OdeProblem
{
    /// <summary>
    /// States a problem by a function with named parameters, which <c>With</c>, <see cref="Integrator.SetParameter"/>,
    /// ensembles and branches can then change.
    /// </summary>
    /// <param name="initialState">The state at the start. For an algebraic state it is only a guess.</param>
    /// <param name="parameters">The name of each parameter, and its value unless it is changed.</param>
    /// <param name="rightSide">Computes f(t, y, p).</param>
    public OdeProblem(
        ReadOnlySpan<double> initialState, ReadOnlySpan<(string Name, double Value)> parameters,
        ParametricRightSide rightSide)
    {
        ArgumentNullException.ThrowIfNull(rightSide);
        this.initialState = CheckedState(initialState);

        // The builder has the rules for names and values.
        var rules = new ModelBuilder();
        foreach ((string name, double value) in parameters)
        {
            rules.Parameter(name, value);
        }

        parameterNames = Array.ConvertAll(parameters.ToArray(), parameter => parameter.Name);
        statedValues = parameterValues = Array.ConvertAll(parameters.ToArray(), parameter => parameter.Value);
        RightSide = new BoundRightSide(rightSide, parameterValues).Evaluate;
    }

    /// <summary>Takes the place of <see cref="Jacobian"/> where ∂f/∂y depends on named parameters.</summary>
    public ParametricJacobian? ParametricJacobian
    {
        get => (Jacobian?.Target as BoundJacobian)?.Function;
        init => Jacobian = value is null ? null : new BoundJacobian(value, parameterValues).Differentiate;
    }

    /// <summary>A copy whose delegates read their parameters from an array, which the caller may change.</summary>
    internal OdeProblem BoundTo(double[] values)
    {
        OdeProblem bound = this with { };
        (bound.parameterValues, bound.structure) = (values, Compiled is null ? new(bound, DelegateStructure) : null);
        bound.Rebind();
        return bound;
    }

    private void Rebind()
    {
        if (RightSide?.Target is BoundRightSide rightSide)
        {
            RightSide = new BoundRightSide(rightSide.Function, parameterValues).Evaluate;
        }

        if (ParametricJacobian is { } function)
        {
            jacobian = new BoundJacobian(function, parameterValues).Differentiate;
        }

        if (Parts is { } parts && parameterValues.Length > 0)
        {
            Parts = parts with { Fast = parts.Fast.BoundTo(parameterValues) };
            RightSide = SumOf(Parts.Fast.RightSide!, parts.Slow);
        }
    }

    private sealed record BoundRightSide(ParametricRightSide Function, double[] Values)
    {
        public void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dy) => Function(t, y, Values, dy);
    }

    private sealed record BoundJacobian(ParametricJacobian Function, double[] Values)
    {
        public void Differentiate(double t, ReadOnlySpan<double> y, JacobianMatrix entries) =>
            Function(t, y, Values, entries);
    }
}
