namespace Stepwell;

/// <summary>Where a run stands, or why it ended.</summary>
public enum SolveStatus
{
    /// <summary>The run has not ended.</summary>
    Running,

    /// <summary>The end time, or an event that stops the run, was reached.</summary>
    Success,

    /// <summary>The cancellation token was set.</summary>
    Cancelled,

    /// <summary>A state grows without bound.</summary>
    BlowUp,

    /// <summary>The right side or an output is NaN or infinite.</summary>
    NotFinite,

    /// <summary>The matrix of an implicit step is singular.</summary>
    SingularMatrix,

    /// <summary>Newton's iteration does not converge, however short the step may be made.</summary>
    NewtonFailed,

    /// <summary>The algebraic equations do not determine the algebraic states: the index is above 1.</summary>
    HighIndex,

    /// <summary>No values were found that satisfy the algebraic equations.</summary>
    Inconsistent,

    /// <summary>The tolerance asks for more digits than a double has.</summary>
    ToleranceTooSmall,

    /// <summary>No step is short enough to meet the tolerance.</summary>
    StepTooSmall,

    /// <summary>Events pile up, or the solution slides along a jump.</summary>
    Chattering,

    /// <summary>The limit on the number of steps was reached.</summary>
    TooManySteps,

    /// <summary>An explicit method is held back by stability, and would exceed the limit on steps.</summary>
    Stiff,

    /// <summary>A state that must not be negative is driven below zero.</summary>
    NegativeState,

    /// <summary>One of the user's functions threw an exception.</summary>
    UserException,

    /// <summary>A periodic search found that the solution does not settle into a cycle of the given period.</summary>
    NoStableCycle,

    /// <summary>A periodic search ran out of periods, or came down to the noise of the integration.</summary>
    CycleNotReached,

    /// <summary>The search for an equilibrium found that the run does not come to rest.</summary>
    NoRest,

    /// <summary>A branch of equilibria could not be followed to the end of the parameter's range.</summary>
    BranchLost,
}
