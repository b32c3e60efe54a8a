using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>A statement of the program code in a mechanism. Its expressions are parsed only if it is run.</summary>
internal abstract record InlineStep;

internal sealed record AssignStep(Fragment Target, Fragment Value) : InlineStep;

internal sealed record DeclareStep(string Name, bool IsInteger) : InlineStep;

internal sealed record BranchStep(Fragment Condition, List<InlineStep> Then, List<InlineStep> Else) : InlineStep;

internal sealed record CallStep(Fragment Name, Fragment[] Arguments) : InlineStep;

/// <summary>
/// Control flow that is not followed, which leaves whatever is assigned under it unknown: a loop with its body, or a
/// jump, which has none and puts all that follows in doubt.
/// </summary>
internal sealed record OpaqueStep(Place Place, List<InlineStep>? Body) : InlineStep;

/// <summary>A function, whose value is left in its result variable, or a subroutine.</summary>
internal sealed record InlineRoutine(string[] Parameters, string Result, List<InlineStep> Body);
