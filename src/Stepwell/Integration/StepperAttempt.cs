using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>A stepper's last attempt, as the guards read it.</summary>
internal sealed class StepperAttempt(Stepper stepper, OdeSystem system) : AttemptedStep
{
    // In tolerances. Guards ask only for the order of magnitude of a solution.
    private const double RoughTolerance = 0.01;

    // It is kept for the steps that auto takes with an explicit method.
    private readonly Linearization? jacobian = stepper.Factors?.Jacobian;

    public override AlignedArray Error => stepper.LastError;

    public override IStepMatrix? Matrix => stepper.Factors;

    public override StageLanes Stages => stepper.Stages;

    public override void Evaluate(double t, AlignedArray y, AlignedArray f) => system.Evaluate(t, y, f);

    public override void EvaluateJacobian(AlignedArray values) =>
        jacobian!.EvaluateApart(Time + Length, system.Context.End, values);

    public override bool TrySolve(AlignedArray b) => stepper.Factors?.Solve(b, RoughTolerance) ?? false;

    public override void Sketch(double theta, AlignedArray y) => stepper.Sketch(theta, y);
}
