using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Control;

/// <summary>
/// What guards read of a step that has passed its error test, whether a stepper or a SIMD lane has taken it. Its two
/// ends and its weights are in the context.
/// </summary>
internal abstract class AttemptedStep
{
    public double Time { get; private set; }

    /// <summary>Negative in a backward run.</summary>
    public double Length { get; private set; }

    /// <summary>From the start of the step to the end of the run, with the sign of the step.</summary>
    public double TimeLeft { get; private set; }

    /// <summary>The attempts from the same start that have failed.</summary>
    public int Failures { get; private set; }

    /// <summary>The estimate of the local error.</summary>
    public abstract AlignedArray Error { get; }

    /// <summary>Null for an explicit step.</summary>
    public abstract IStepMatrix? Matrix { get; }

    /// <summary>The stages, where the method has them side by side; otherwise there are none.</summary>
    public virtual StageLanes Stages => default;

    /// <summary>Turns to a new attempt, in a run that ends at the given time.</summary>
    public void MoveTo(double t, double h, double end, int failures)
    {
        // A run with no end is taken to last for this many more steps.
        const double StepsOfOpenRun = 1e6;
        (Time, Length, Failures) = (t, h, failures);
        TimeLeft = double.IsFinite(end) ? end - t : StepsOfOpenRun * h;
    }

    /// <summary>The right side f at the time at which the step ends, for any state.</summary>
    public void EvaluateAtEnd(AlignedArray y, AlignedArray f) => Evaluate(Time + Length, y, f);

    /// <summary>The right side f at a time within the step.</summary>
    public abstract void Evaluate(double t, AlignedArray y, AlignedArray f);

    /// <summary>Writes J at an end of the step, in the order of the problem's matrices.</summary>
    public abstract void EvaluateJacobian(AlignedArray values);

    /// <summary>
    /// Overwrites b with (shift·M − J)⁻¹ b. False for an explicit step, which leaves it, and where an iterative solver
    /// fails.
    /// </summary>
    public abstract bool TrySolve(AlignedArray b);

    /// <summary>Roughly the solution at a fraction of the step.</summary>
    public abstract void Sketch(double theta, AlignedArray y);
}

/// <summary>
/// The times and the states of the stages of a step, a stage to a lane, followed by the step's start.
/// </summary>
internal readonly record struct StageLanes(AlignedArray Times, AlignedArray States, int Count);

/// <summary>What guards read of the matrix shift·M − J with which an implicit step was solved.</summary>
internal interface IStepMatrix
{
    double Shift { get; }

    /// <summary>Null where J is only applied.</summary>
    MatrixStructure? Structure { get; }

    /// <summary>The sign of the determinant, or 0 where it is not known.</summary>
    int DeterminantSign { get; }

    /// <summary>Whether the pivots are the diagonal's, so that <see cref="IsPivotPositive"/> has a meaning.</summary>
    bool HasDiagonalPivots { get; }

    /// <summary>Whether all pivots are known to be on the diagonal and positive.</summary>
    bool AllPivotsArePositive { get; }

    bool IsPivotPositive(int state);

    /// <summary>The entry of J at a position of the <see cref="Structure"/>.</summary>
    double JacobianEntry(int position);
}
