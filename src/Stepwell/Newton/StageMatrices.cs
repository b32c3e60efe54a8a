using Stepwell.Foundation;

namespace Stepwell.Newton;

/// <summary>
/// shift·M − J for up to four shifts at once, into which the Newton matrix of a fully implicit method falls apart.
/// Shifts and vectors hold real parts in lanes 0 to 3 and imaginary parts in lanes 4 to 7. The first shift is real,
/// and is the one that the members of <see cref="ShiftedMatrix"/> use.
/// </summary>
internal abstract class StageMatrices(Linearization jacobian) : ShiftedMatrix(jacobian)
{
    public const int MostShifts = 4;

    public static StageMatrices For(Linearization jacobian, int mostShifts) => jacobian.StaticLu is not null
        ? new LaneStageMatrices(jacobian)
        : new SeparateStageMatrices(jacobian, mostShifts);

    /// <summary>Factorises with the present J. False if one of the matrices is singular.</summary>
    public abstract bool Factor(AlignedArray shifts, int count);

    /// <summary>Overwrites each lane with its solution.</summary>
    public abstract bool SolveLanes(AlignedArray b, double tolerance);
}
