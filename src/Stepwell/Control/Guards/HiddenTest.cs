using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>Whether a state moves in a step, but too little for the error test to see a mode in it.</summary>
internal readonly ref struct HiddenTest(SolveContext context, AttemptedStep step)
{
    /// <summary>A mode can hide in a state whose size, or whose move to the end, is under so many tolerances.</summary>
    public const double Tolerances = 10;

    private readonly ReadOnlySpan<double> start = context.Start, end = context.End, absolute = context.Scale.Stated;
    private readonly double relative = context.Scale.Relative, stepsLeft = step.TimeLeft / step.Length;

    public bool Holds(int state)
    {
        double move = Math.Abs(end[state] - start[state]), size = Math.Abs(end[state]);
        return move > 0
            && double.MinNative(size, move * stepsLeft) < Tolerances * (absolute[state] + (relative * size));
    }
}
