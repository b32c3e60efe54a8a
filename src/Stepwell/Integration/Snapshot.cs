using Stepwell.Integration;

namespace Stepwell;

/// <summary>The state and the outputs of a solution at one time, which can be read by name.</summary>
public sealed class Snapshot
{
    private readonly Columns columns;
    private readonly double[] state;
    private double[]? outputs;

    internal Snapshot(Columns columns, double time, double[] state, double[]? outputs = null) =>
        (this.columns, Time, this.state, this.outputs) = (columns, time, state, outputs);

    /// <summary>The time.</summary>
    public double Time { get; }

    /// <summary>The state, in the order of <see cref="OdeProblem.StateNames"/>.</summary>
    public ReadOnlySpan<double> State => state;

    /// <summary>The model's further outputs, in the order of <see cref="OdeProblem.OutputNames"/>.</summary>
    public ReadOnlySpan<double> Outputs => outputs ??= columns.OutputsAt(Time, state);

    /// <summary>The value of a state or an output.</summary>
    /// <param name="name">One of the problem's state names or output names.</param>
    /// <exception cref="ArgumentException">The problem has no such name.</exception>
    public double this[string name]
    {
        get
        {
            (bool isOutput, int index) = columns.Find(name);
            return isOutput ? Outputs[index] : state[index];
        }
    }
}
