using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers;

/// <summary>
/// What the error control of an implicit one-step method needs beyond its estimate, all from its matrix.
/// </summary>
internal sealed class StiffErrorChecks(ShiftedMatrix matrix)
{
    private readonly OdeSystem system = matrix.Jacobian.System;
    private readonly InterpolantCheck interpolant = new(matrix.Jacobian.System);
    private readonly AlignedArray scratch =
        matrix.Jacobian.System.Mass.IsIdentity ? default : matrix.Jacobian.Context.NewVector();

    public ShiftedMatrix Matrix => matrix;

    /// <summary>Multiplies an estimate by (M − J / shift)⁻¹ M, which damps its stiff part and keeps the rest.</summary>
    public void Filter(AlignedArray error)
    {
        system.Context.Space.Scale(matrix.Shift, system.Mass.Times(error, scratch), error);
        matrix.Solve(error, 0.05);
    }

    /// <summary>From two places, since the nodes at which the defect vanishes differ from table to table.</summary>
    public double InterpolationError(Stepper stepper, double t, double h) =>
        Math.Max(interpolant.Error(stepper, matrix, t, h, 0.22), interpolant.Error(stepper, matrix, t, h, 0.78));
}
