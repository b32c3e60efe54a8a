using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;
using Stepwell.Text;

namespace Stepwell.Integration;

/// <summary>The states and outputs of a problem by name, for a solution that threads may share.</summary>
internal sealed class Columns(OdeProblem problem)
{
    private readonly object gate = new();
    private Dictionary<string, (bool IsOutput, int Index)>? places;
    private ScalarEvaluator? function;
    private AlignedArray state, outputs;

    /// <exception cref="ArgumentException">There is no such column.</exception>
    public (bool IsOutput, int Index) Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        places ??= problem.StateNames.Select((each, k) => (Name: each, Place: (false, k)))
            .Concat(problem.OutputNames.Select((each, k) => (Name: each, Place: (true, k))))
            .DistinctBy(column => column.Name)
            .ToDictionary(column => column.Name, column => column.Place);
        return places.TryGetValue(name, out var place)
            || places.TryGetValue(name.Replace(" ", "", StringComparison.Ordinal), out place)
            ? place
            : throw new ArgumentException(
                $"There is no state or output '{name}'." + Spelling.Suggest(
                    name, places.Keys, $" The first state is called '{problem.StateNames[0]}'."),
                nameof(name));
    }

    public double[] OutputsAt(double t, double[] y)
    {
        if (problem.OutputNames.Count == 0)
        {
            return [];
        }

        lock (gate)
        {
            if (function is null)
            {
                // The arrays must outlive any run that is being set up on this thread.
                using ArrayArena.Scope outside = ArrayArena.Open(null);
                (state, outputs) = (new AlignedArray(y.Length), new AlignedArray(problem.OutputNames.Count));
                function = new Bindings(problem.ParameterValues, Compilation.WhenWorthwhile, Workers.Single)
                    .Scalar(problem.Compiled!.Outputs);
            }

            y.CopyTo(state.Span);
            function.Run(t, state, outputs);
            return outputs.Span.ToArray();
        }
    }
}
