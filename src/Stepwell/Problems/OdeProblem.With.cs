using Stepwell.Text;
using static System.FormattableString;

namespace Stepwell;

public sealed partial record OdeProblem
{
    /// <summary>The values of the <see cref="ParameterNames"/> with which a run starts.</summary>
    public ReadOnlySpan<double> ParameterValues => parameterValues;

    /// <summary>The parameters to which <c>With</c> has given another value than the problem was stated with.</summary>
    internal IEnumerable<(int Index, double Value)> ChangedParameters =>
        parameterValues.Select((value, k) => (k, value)).Where(pair => pair.value != statedValues[pair.k]);

    /// <summary>The same problem with another value of a parameter, or another initial value of a state.</summary>
    /// <param name="name">A parameter, a state, or an array of them, which sets all its elements.</param>
    /// <param name="value">The new value.</param>
    /// <inheritdoc cref="With(ReadOnlySpan{ValueTuple{string, double}})" path="/remarks"/>
    /// <exception cref="ArgumentException">The name cannot be set, or the value does not suit it.</exception>
    public OdeProblem With(string name, double value) => With([(name, value)]);

    /// <summary>The same problem with other values of parameters, or other initial values of states.</summary>
    /// <param name="values">Each names a parameter, a state, or an array of them. They are set in this order.</param>
    /// <remarks>
    /// Whatever a model computes from its parameters follows: other params, the interval, the mass matrix, and the
    /// initial values that have not been set by name. The two problems share all compiled code.
    /// </remarks>
    /// <exception cref="ArgumentException">A name cannot be set, or a value does not suit it.</exception>
    public OdeProblem With(params ReadOnlySpan<(string Name, double Value)> values)
    {
        double[] parameters = [.. parameterValues];
        Dictionary<int, double> states = [];
        foreach ((string name, double value) in values)
        {
            ArgumentNullException.ThrowIfNull(name, nameof(values));
            if (!double.IsFinite(value))
            {
                throw new ArgumentException(Invariant($"The value of '{name}' is {value}; it must be finite."));
            }

            List<int> targets = Named(ParameterNames, name);
            targets.ForEach(k => parameters[k] = value);
            if (targets.Count == 0)
            {
                targets = Named(StateNames, name) is [_, ..] found ? found : throw CannotSet(name, StateNames);
                targets.ForEach(i => states[i] = value);
            }
        }

        OdeProblem changed = BoundTo(parameters);
        changed.TakeValues(states);
        return changed;
    }

    /// <exception cref="ArgumentException">It is none of the <see cref="ParameterNames"/>.</exception>
    internal int IndexOfParameter(string name) =>
        Array.IndexOf(parameterNames, name) is int index and >= 0 ? index
        : StateNames.Contains(name) ? throw new ArgumentException(
            $"'{name}' is a state, not a parameter. SetState changes the states of an integrator.")
        : throw CannotSet(name, []);

    /// <summary>The places of a name in a list, or of the elements of the array with that name.</summary>
    private static List<int> Named(IReadOnlyList<string> names, string name)
    {
        (string compact, List<int> places) = (name.Replace(" ", "", StringComparison.Ordinal), []);
        string start = compact + "[";
        for (int k = 0; k < names.Count; k++)
        {
            if (names[k] == name || names[k] == compact || names[k].StartsWith(start, StringComparison.Ordinal))
            {
                places.Add(k);
            }
        }

        return places;
    }

    /// <summary>Completes a copy that nobody has seen yet, whose parameters are set.</summary>
    private void TakeValues(Dictionary<int, double> states)
    {
        if (Compiled is { } before)
        {
            Compiled = before.With(parameterValues, states);
            mass = mass == before.Mass ? Compiled.Mass : mass;
            interval = interval == before.Interval ? Compiled.Interval : interval;
        }

        initialState = [.. Compiled?.InitialState ?? initialState];
        foreach ((int state, double value) in states)
        {
            initialState[state] = value;
        }

        if (Array.FindIndex(initialState, value => !double.IsFinite(value)) is int lost and >= 0)
        {
            throw new ArgumentException(
                Invariant($"With these values, '{StateNames[lost]}' would start at {initialState[lost]}."));
        }

        if (NonNegative.FirstOrDefault(state => initialState[state] < 0, -1) is int negative and >= 0)
        {
            throw new ArgumentException($"'{StateNames[negative]}' is to stay non-negative, but with these values it "
                + Invariant($"would start at {initialState[negative]}."));
        }

        if (Interval is (double from, double to) && (!double.IsFinite(from) || double.IsNaN(to)))
        {
            throw new ArgumentException(Invariant($"With these values, the interval would be from {from} to {to}."));
        }
    }

    private ArgumentException CannotSet(string name, IReadOnlyList<string> states)
    {
        const int MostListed = 20;
        string[] folded = Compiled?.Model.FixedParameterNames ?? [];
        if (folded.Contains(name?.Split('[')[0]))
        {
            return new($"'{name}' is not a parameter that can change: it was fixed when the model was loaded. Load the "
                + "model again with it in ModelOptions.Values. Unless it shapes the model, as the size of an array "
                + "does, it can change once it is named in ModelOptions.VariableParameters.");
        }

        string known = parameterNames.Length == 0 ? "The problem has no such parameters."
            : $"These are: {string.Join(", ", parameterNames.Take(MostListed))}"
                + (parameterNames.Length > MostListed ? $" and {parameterNames.Length - MostListed} more." : ".");
        return new($"'{name}' is not a parameter that can change{(states.Count > 0 ? ", nor a state" : "")}."
            + Spelling.Suggest(name ?? "", [.. parameterNames, .. states, .. folded], fallback: " " + known));
    }
}
