using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>A stepper's last attempt, as the guards read it.</summary>
internal sealed class StepperAttempt(Stepper stepper, OdeSystem system) : AttemptedStep
{
    public override AlignedArray Error => stepper.LastError;

    public override IStepMatrix? Matrix => stepper.Factors;

    public override StageLanes Stages => stepper.Stages;

    public override void EvaluateAtEnd(AlignedArray y, AlignedArray f) => system.Evaluate(Time + Length, y, f);

    public override void Sketch(double theta, AlignedArray y) => stepper.Sketch(theta, y);
}
