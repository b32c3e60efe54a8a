using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>
/// Says when the guards take a look that would cost too much in every step: at the start, and then after a number of
/// steps or a share of the run, whichever comes first.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/. Automatic tolerances need the closer watch.</remarks>
internal struct Survey
{
    private const int StepsIfAutomatic = 6, StepsIfGiven = 48;
    private const double ShareIfAutomatic = 1.0 / 16, ShareIfGiven = 1.0 / 3;

    private int stepsLeft;
    private double timeLeft, span;

    /// <summary>Counts a step that has passed its error test, unless a survey is due with it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPass(double length)
    {
        if (stepsLeft <= 0 || Math.Abs(length) > timeLeft)
        {
            return false;
        }

        stepsLeft--;
        timeLeft -= Math.Abs(length);
        return true;
    }

    public void MakeDue() => stepsLeft = 0;

    /// <summary>Waits for steps alone, as in the short runs between a host's own steps.</summary>
    public void Postpone() => (stepsLeft, timeLeft) = (StepsIfGiven, double.PositiveInfinity);

    public void Complete(AttemptedStep step, bool isAutomatic)
    {
        span = Math.Max(span, Math.Abs(step.TimeLeft));
        stepsLeft = isAutomatic ? StepsIfAutomatic : StepsIfGiven;
        timeLeft = span * (isAutomatic ? ShareIfAutomatic : ShareIfGiven);
    }
}
