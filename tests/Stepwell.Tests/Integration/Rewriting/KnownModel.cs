using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Stepwell.Tests.Integration.Rewriting;

/// <summary>A model with the known final value of its first state, and other ways to write it.</summary>
internal sealed record KnownModel(string Name, double End, double Answer, double Tolerance)
{
    /// <summary>A state with no rate is algebraic, and its formula is its value.</summary>
    public (string Name, double Initial, string Formula, bool IsAlgebraic)[] States { get; init; } = [];

    public (string Name, string Formula)[] Lets { get; init; } = [];

    public (string Condition, string State, string Value)[] Events { get; init; } = [];

    public double Start { get; init; }

    public string Extra { get; init; } = "";

    public string Text => string.Join('\n', (string[])
    [
        .. States.Select(state => Invariant($"state {state.Name} = {state.Initial:R}")),
        .. Lets.Select(let => $"let {let.Name} = {let.Formula}"),
        .. States.Select(s => s.IsAlgebraic ? $"0 = {s.Formula} - {s.Name}" : $"{s.Name}' = {s.Formula}"),
        .. Events.Select(rule => $"when {rule.Condition}: {rule.State} = {rule.Value}"),
        Extra,
        Invariant($"time {Start:R} to {End:R}"),
    ]);

    /// <summary>The same with a state measured in a unit that is so many times smaller.</summary>
    public KnownModel WithUnit(int state, double factor)
    {
        string name = States[state].Name, unit = Invariant($"{factor:R}");
        KnownModel read = Replace(name, $"({name}/{unit})");
        return read with
        {
            States = [.. read.States.Select(s => s.Name != name ? s
                : (name, s.Initial * factor, $"{unit}*({s.Formula})", s.IsAlgebraic))],
            Events = [.. read.Events.Select(e => e.State != name ? e : (e.Condition, name, $"{unit}*({e.Value})"))],
            Answer = state == 0 ? Answer * factor : Answer,
            Tolerance = state == 0 ? Tolerance * factor : Tolerance,
        };
    }

    public KnownModel WithTimeUnit(double factor)
    {
        KnownModel read = Replace("t", Invariant($"(t/{factor:R})"));
        return read with
        {
            States = [.. read.States.Select(
                s => s.IsAlgebraic ? s : s with { Formula = Invariant($"({s.Formula})/{factor:R}") })],
            Start = Start * factor,
            End = End * factor,
        };
    }

    public KnownModel WithClockShifted(double shift) =>
        Replace("t", Invariant($"(t - {shift:R})")) with { Start = Start + shift, End = End + shift };

    public KnownModel WithStateForTime()
    {
        KnownModel read = Replace("t", "clock");
        return read with { States = [.. read.States, ("clock", Start, "1", false)] };
    }

    public KnownModel WithLetsAsAlgebraicStates() =>
        this with { States = [.. States, .. Lets.Select(let => (let.Name, 0.0, let.Formula, true))], Lets = [] };

    public KnownModel BesideHugeState() => this with { Extra = "state idle = 1e15; idle' = 0" };

    public KnownModel BesideSlowStates() => this with
    {
        Extra = Invariant($"state slow[i] = 1 for i in 1..300; slow[i]' = -slow[i]/{End - Start:R} for i in 1..300"),
    };

    private KnownModel Replace(string name, string formula)
    {
        string In(string text) => Regex.Replace(text, $@"\b{name}\b", formula);
        return this with
        {
            States = [.. States.Select(state => state with { Formula = In(state.Formula) })],
            Lets = [.. Lets.Select(let => let with { Formula = In(let.Formula) })],
            Events = [.. Events.Select(rule => (In(rule.Condition), rule.State, In(rule.Value)))],
        };
    }
}
