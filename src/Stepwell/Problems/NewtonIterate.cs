namespace Stepwell;

/// <summary>
/// One iteration of Newton's method on the equations of a step. Sizes are in tolerances: the root mean square of the
/// entries, each divided by atol + rtol |y|.
/// </summary>
public readonly struct NewtonIterate
{
    internal NewtonIterate(double time, int iteration, double? residual, double increment) =>
        (Time, Iteration, Residual, Increment) = (time, iteration, residual, increment);

    /// <summary>The time at which the step starts.</summary>
    public double Time { get; }

    /// <summary>Counted from 1, which begins a new solve: another stage, another attempt or another step.</summary>
    public int Iteration { get; }

    /// <summary>
    /// The size of M (y − known) − γh f(y) at the iterate. Null for adaptive Radau, which never forms it in the states.
    /// </summary>
    public double? Residual { get; }

    /// <summary>The size of the correction that follows from the residual, before any damping.</summary>
    public double Increment { get; }
}
