using Stepwell.Expressions;
using Stepwell.Models;

namespace Stepwell;

/// <summary>Says in C# all that a model file can say. Measured values come in through <see cref="Series"/>.</summary>
public sealed class ModelBuilder
{
    private readonly ModelDraft draft = new();
    private readonly HashSet<string> names = [];

    /// <summary>The time t.</summary>
    public Expr Time => draft.Time;

    /// <summary>
    /// Adds a constant that can be changed between runs, and from one member of an ensemble to the next.
    /// </summary>
    /// <param name="name">Its name.</param>
    /// <param name="value">Its value unless it is changed.</param>
    public Expr Parameter(string name, double value) => double.IsFinite(value)
        ? draft.AddParameter(Claim(name), value)
        : throw new ArgumentException($"The value of '{name}' must be finite.", nameof(value));

    /// <summary>Adds an unknown. States are numbered in the order in which they are added.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="initial">Its initial value, of numbers and parameters; a guess if it is algebraic.</param>
    /// <param name="nonNegative">Whether it never goes below zero.</param>
    /// <param name="absoluteTolerance">Its own absolute tolerance.</param>
    public Expr State(string name, Expr initial, bool nonNegative = false, double? absoluteTolerance = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(
            Constant(initial, nameof(initial)), nonNegative ? 0 : double.MinValue);
        ArgumentOutOfRangeException.ThrowIfLessThan(absoluteTolerance ?? 0, 0, nameof(absoluteTolerance));
        Expr state = draft.AddState(Claim(name), default);
        StateDraft added = draft.States[^1];
        (added.Initial, added.NonNegative, added.Tolerance) = (initial, nonNegative, absoluteTolerance ?? double.NaN);
        return state;
    }

    /// <summary>Adds the equation state' = rightSide.</summary>
    /// <param name="state">A state of this model.</param>
    /// <param name="rightSide">Its derivative.</param>
    public void Derivative(Expr state, Expr rightSide) => Equation([(1, state)], rightSide);

    /// <summary>Adds the equation 0 = residual.</summary>
    /// <param name="residual">What must stay zero.</param>
    public void Algebraic(Expr residual) => Equation([], residual);

    /// <summary>Adds a row of the mass matrix: the sum of coefficient × state' equals the right side.</summary>
    /// <param name="derivatives">The terms. If there are several, their coefficients must be constant.</param>
    /// <param name="rightSide">The right side.</param>
    public void Equation(ReadOnlySpan<(Expr Coefficient, Expr State)> derivatives, Expr rightSide)
    {
        var terms = new DerivativeTerm[derivatives.Length];
        for (int i = 0; i < terms.Length; i++)
        {
            terms[i] = new DerivativeTerm(IndexOf(derivatives[i].State), derivatives[i].Coefficient);
        }

        draft.Equations.Add(Models.Equation.Of(terms, rightSide, default));
    }

    /// <summary>Adds an output column.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="value">Its value.</param>
    public void Output(string name, Expr value) => draft.Outputs.Add((Claim(name), value));

    /// <summary>Adds an event, which fires when its condition turns from false to true.</summary>
    /// <param name="condition">A comparison, or several joined by &amp;, | and !.</param>
    /// <param name="actions">The states to set, and their new values, all computed from the values just before.</param>
    public void When(Expr condition, params ReadOnlySpan<(Expr State, Expr Value)> actions) =>
        AddEvent(condition, [.. actions], stops: false);

    /// <summary>Adds an event at each of some times. It fires at the start of a run too, but not at its end.</summary>
    /// <param name="times">The times, of numbers and parameters, in any order.</param>
    /// <param name="actions">The states to set, and their new values, all computed from the values just before.</param>
    public void At(ReadOnlySpan<Expr> times, params ReadOnlySpan<(Expr State, Expr Value)> actions) =>
        AddEvent([.. times], repeats: false, [.. actions]);

    /// <summary>Adds an event that repeats. It fires at the start of a run too, but not at its end.</summary>
    /// <param name="spacing">The time from one firing to the next, of numbers and parameters like the others.</param>
    /// <param name="first">The first time.</param>
    /// <param name="until">The last time at which it may fire; <see cref="double.PositiveInfinity"/> for none.</param>
    /// <param name="actions">The states to set, and their new values, all computed from the values just before.</param>
    public void Every(Expr spacing, Expr first, Expr until, params ReadOnlySpan<(Expr State, Expr Value)> actions) =>
        AddEvent([first, spacing, until], repeats: true, [.. actions]);

    /// <summary>Adds an event that ends the run, successfully.</summary>
    /// <param name="condition">A comparison, or several joined by &amp;, | and !.</param>
    public void StopWhen(Expr condition) => AddEvent(condition, [], stops: true);

    /// <summary>Sets the interval that the problem is solved over unless another is asked for.</summary>
    /// <param name="from">The start, of numbers and parameters.</param>
    /// <param name="to">The end, of numbers and parameters.</param>
    public void Interval(Expr from, Expr to)
    {
        Constant(from, nameof(from));
        Constant(to, nameof(to));
        draft.Interval = (from, to);
    }

    /// <summary>The problem as it stands now. Later additions do not change it.</summary>
    /// <exception cref="InputException">An equation is missing, doubled or left over.</exception>
    public OdeProblem Build()
    {
        SymbolicModel model = draft.Finish();
        return new OdeProblem(model with { Graph = model.Graph.Clone() });
    }

    private string Claim(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return name != "t" && names.Add(name)
            ? name
            : throw new ArgumentException($"The name '{name}' is taken.", nameof(name));
    }

    private double Constant(Expr value, string argument) => value.IsFixed && double.IsFinite(draft.Current(value))
        ? draft.Current(value)
        : throw new ArgumentException("This must be finite, and made of numbers and parameters only.", argument);

    private int IndexOf(Expr state) => draft.StateIndex(state) is >= 0 and var index
        ? index
        : throw new ArgumentException("This must be a state, as returned by State.", nameof(state));

    private void AddEvent(Expr condition, (Expr State, Expr Value)[] actions, bool stops) => draft.AddEvent(
        condition, Indexed(actions), stops, default);

    private void AddEvent(Expr[] times, bool repeats, (Expr State, Expr Value)[] actions) => draft.AddEvent(
        Array.TrueForAll(times, time => time.IsFixed) ? times
            : throw new ArgumentException("The times of an event must be made of numbers and parameters only."),
        repeats, Indexed(actions), stops: false, default);

    private (int State, Expr Value)[] Indexed((Expr State, Expr Value)[] actions) =>
        Array.ConvertAll(actions, action => (IndexOf(action.State), action.Value));
}
