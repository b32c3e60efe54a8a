using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Solves the equation of one implicit stage, shift·M (offset + d) = f(t, predicted + d), for the correction d.
/// It decides for itself when the Jacobian and its factors are renewed.
/// </summary>
internal abstract class StageSolver
{
    protected StageSolver(Linearization jacobian)
        : this(IterationMatrix.For(jacobian))
    {
    }

    protected StageSolver(IterationMatrix matrix) =>
        (System, Matrix, Residual) = (matrix.Jacobian.System, matrix, matrix.Jacobian.Context.NewVector());

    /// <summary>The matrix that the last solve used.</summary>
    public IterationMatrix Matrix { get; }

    /// <summary>A matrix of one stage's size, for error control.</summary>
    public IterationMatrix RealMatrix => (Matrix as CoupledIterationMatrix)?.RealPart ?? Matrix;

    /// <summary>After a solve, its last increment: large in the states that kept it from converging.</summary>
    public AlignedArray Residual { get; }

    protected OdeSystem System { get; }

    public static StageSolver For(Linearization jacobian) =>
        jacobian.Context.IsFixedStep || jacobian.Context.Options.Newton is NewtonKind.Full or NewtonKind.Inexact
            ? new DampedNewton(jacobian, new StageStack(jacobian.System, [[1]]))
            : new SimplifiedNewton(jacobian);

    /// <summary>
    /// Leaves d in the correction, and predicted + d in y. The tolerance is for the weighted error of y.
    /// </summary>
    public abstract StepResult Solve(
        in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance);

    /// <summary>The equations or the state have jumped, so the Jacobian is out of date.</summary>
    public abstract void Restart();

    /// <summary>Forgets everything.</summary>
    public virtual void Reset()
    {
        Restart();
        Matrix.Reset();
    }

    public virtual void Persist(Archive archive)
    {
        Matrix.Jacobian.Persist(archive);
        Matrix.Persist(archive);
    }
}

/// <summary>shift·M (offset + d) = f(t, predicted + d).</summary>
internal readonly record struct StageEquation(double Time, double Shift, AlignedArray Predicted, AlignedArray Offset);
