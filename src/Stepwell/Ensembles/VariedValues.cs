using Stepwell.Text;

namespace Stepwell.Ensembles;

/// <summary>Where the values that differ between members go: into parameters, or into the initial state.</summary>
internal sealed class VariedValues
{
    private readonly (int Column, int Target)[] parameters, states;

    public VariedValues(OdeProblem problem, IReadOnlyList<string> names, bool allowsStates)
    {
        Count = names.Count;
        IReadOnlyList<string> stateNames = allowsStates ? problem.StateNames : [];
        (parameters, states) = (Find(names, problem.ParameterNames), Find(names, stateNames));
        for (int column = 0; column < Count; column++)
        {
            if (!parameters.Concat(states).Any(pair => pair.Column == column))
            {
                throw new ArgumentException(
                    $"'{names[column]}' is not a parameter that can change{(allowsStates ? ", nor a state" : "")}."
                    + Spelling.Suggest(names[column], problem.ParameterNames.Concat(stateNames))
                    + " A model's param can be named in ModelOptions.VariableParameters.");
            }

            if (names.Take(column).Contains(names[column]))
            {
                throw new ArgumentException($"'{names[column]}' is varied twice. Keep one.");
            }
        }
    }

    public int Count { get; }

    public void SetParameters(Member place, ReadOnlySpan<double> values)
    {
        foreach ((int column, int target) in parameters)
        {
            place.Parameters[target] = values[column];
        }

        if (parameters.Length > 0)
        {
            place.ApplyParameters();
        }
    }

    public void SetStates(Member place, ReadOnlySpan<double> values)
    {
        foreach ((int column, int target) in states)
        {
            place.State[target] = values[column];
        }
    }

    /// <summary>The name of an array stands for all its elements, but for those that are named themselves.</summary>
    private static (int, int)[] Find(IReadOnlyList<string> names, IReadOnlyList<string> targets)
    {
        List<string> columns = [.. names];
        int ColumnOf(string target) =>
            columns.IndexOf(target) is int own and >= 0 ? own : columns.IndexOf(target.Split('[')[0]);
        return [.. targets.Select((target, k) => (Column: ColumnOf(target), k)).Where(pair => pair.Column >= 0)];
    }
}
