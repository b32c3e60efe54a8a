using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// What the error control of an implicit one-step method needs beyond its estimate, all from its matrix.
/// </summary>
internal sealed class StiffErrorChecks(ShiftedMatrix matrix)
{
    /// <summary>In tolerances: the error that an iterative solve may leave in a filtered estimate.</summary>
    public const double FilterTolerance = 0.05;

    // Two places in the step, since the nodes at which the defect vanishes differ from table to table.
    private const double EarlyProbe = 0.22, LateProbe = 0.78;

    private readonly OdeSystem system = matrix.Jacobian.System;
    private readonly InterpolantCheck interpolant = new(matrix.Jacobian.System);
    private readonly AlignedArray scratch =
        matrix.Jacobian.System.Mass.IsIdentity ? default : matrix.Jacobian.Context.NewVector();

    public ShiftedMatrix Matrix => matrix;

    /// <summary>Multiplies an estimate by (M − J / shift)⁻¹ M, which damps its stiff part and keeps the rest.</summary>
    public void Filter(AlignedArray error)
    {
        system.Context.Space.Scale(matrix.Shift, system.Mass.Times(error, scratch), error);
        matrix.Solve(error, FilterTolerance);
    }

    public double InterpolationError(Stepper stepper, double t, double h) => Math.Max(
        interpolant.Error(stepper, matrix, t, h, EarlyProbe), interpolant.Error(stepper, matrix, t, h, LateProbe));
}
