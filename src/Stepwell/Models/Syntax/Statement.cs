using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>One statement of a model file, with the loops that repeat it.</summary>
internal abstract record Statement(int At)
{
    public Loop[] Loops { get; init; } = [];
}

internal enum SymbolKind
{
    Param,
    State,
    Let,
    Output,
    Data,
}

internal sealed record Assignment(Reference Target, Formula Value);

internal sealed record Declaration(int At, SymbolKind Kind, Assignment[] Items) : Statement(At);

internal sealed record EquationStatement(int At, Formula Left, Formula Right) : Statement(At);

internal sealed record TimeStatement(int At, Formula From, Formula To) : Statement(At);

internal sealed record NonNegativeStatement(int At, Reference[] States) : Statement(At);

internal sealed record ToleranceStatement(int At, Assignment[] Items) : Statement(At);

internal sealed record EventStatement(int At, Formula Condition, Assignment[] Actions, bool Stops) : Statement(At);

/// <summary>An event at listed times; or, if it has a spacing, from its one time on.</summary>
internal sealed record ScheduleStatement(
    int At, Formula[] Times, Formula? Every, Formula? Until, Assignment[] Actions, bool Stops) : Statement(At);

internal sealed record DataStatement(int At, string Name, Token File, string? Column, Formula? Period, bool Hold)
    : Statement(At);
