namespace Stepwell.Integration;

/// <summary>
/// Follows events on one jump that throw the solution back, ever less far. Once a bounce is smaller than the rounding
/// or the error of its argument, the condition does not turn false again, and the solution would fall through unseen.
/// </summary>
/// <remarks>The numbers were tuned on balls with a restitution of 0.01 to 0.9.</remarks>
internal struct DyingBounces
{
    private const int FewestToJudge = 3;

    // The last bounces before they are lost are irregular, by up to this factor.
    private const double MostNoise = 10;

    // The solution has fallen through if it is so many heights of the last bounce deep within so many of its spacings.
    private const double HeightsDeep = 30, Spacings = 1000;

    private int dying;
    private double farthest, lastHeight, spacing;

    /// <summary>The jump of the last event.</summary>
    public int Jump { get; private set; }

    /// <summary>The time of the last event.</summary>
    public double Time { get; private set; }

    /// <summary>Takes note of a value that the jump's argument has passed through.</summary>
    public void See(double argument) => farthest = Math.Abs(argument) > Math.Abs(farthest) ? argument : farthest;

    /// <summary>Counts an event, at which the jump's argument was heading for the given one.</summary>
    public void Add(int jump, double time, double heading)
    {
        double elapsed = Math.Abs(time - Time);
        double growth = Math.Max(elapsed / spacing, Math.Abs(farthest / lastHeight));
        if (jump != Jump || !(growth < (dying < FewestToJudge ? 1 : MostNoise)))
        {
            dying = 0;
            (lastHeight, spacing) = (farthest, elapsed);
        }
        else if (growth < 1 && farthest * heading < 0 && farthest * lastHeight > 0)
        {
            dying++;
            (lastHeight, spacing) = (farthest, elapsed);
        }

        farthest = 0;
        (Jump, Time) = (jump, time);
    }

    /// <summary>The run has been changed from outside, so whatever comes next is no bounce.</summary>
    public void Interrupt(double time) => dying = time == Time ? dying : 0;

    public readonly bool HasFallenThrough(double time, double argument) => dying >= FewestToJudge
        && argument / lastHeight < -HeightsDeep && Math.Abs(time - Time) < Spacings * spacing;
}
