using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>A step that neither passes the next stop nor leaves a sliver before it. Lengths have no sign.</summary>
/// <param name="Length">The step.</param>
/// <param name="EndsOnStop">Whether it reaches the stop.</param>
/// <param name="IsShortened">Whether the stop has made it shorter than was wanted.</param>
internal readonly record struct Landing(double Length, bool EndsOnStop, bool IsShortened)
{
    // A step may be this much longer than wanted in order to reach the stop.
    private const double Stretch = 0.05, FixedStretch = 1e-6, MostStretchForRounding = 0.01;

    // A quiet start says nothing of what a forcing will do later, so it is looked at in at least ten places.
    private const double LongestShareIfForced = 0.1001;

    /// <summary>The longest step of a run of the given length.</summary>
    public static double LongestStep(SolveOptions options, bool isForced, double runLength) => options.MaxStep
        ?? (isForced && runLength > 0 ? LongestShareIfForced * runLength : double.PositiveInfinity);

    /// <param name="wanted">The step that the controller asks for.</param>
    /// <param name="longest">The longest step allowed.</param>
    /// <param name="room">The time to the stop.</param>
    /// <param name="rounding">How far the times may be off by rounding.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Landing Adaptive(double wanted, double longest, double room, double rounding)
    {
        wanted = double.MinNative(wanted, longest);
        if (room >= 2 * wanted)
        {
            return new(wanted, EndsOnStop: false, IsShortened: false);
        }

        double allowed = longest + Math.Min(rounding, MostStretchForRounding * wanted);
        return room <= Math.Min(wanted + (Stretch * wanted), allowed)
            ? new(room, EndsOnStop: true, IsShortened: room < wanted)
            : new(room / 2, EndsOnStop: false, IsShortened: true);
    }

    /// <summary>A fixed step that fits but for rounding keeps its length, and so its factors.</summary>
    public static Landing Fixed(double step, double room, double rounding)
    {
        bool endsOnStop = room <= step + (FixedStretch * step) + Math.Min(rounding, MostStretchForRounding * step);
        bool fits = Math.Abs(room - step) <= Math.Min(rounding + (1e-15 * step), 1e-9 * step);
        return new(endsOnStop && !fits ? room : step, endsOnStop, IsShortened: room < step);
    }

    /// <summary>The next step. One that was shortened to end on a stop is no reason to go on with short ones.</summary>
    /// <param name="proposed">What the controller makes of this step.</param>
    /// <param name="wanted">What it had asked for before.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(double proposed, double wanted) =>
        IsShortened && proposed >= Length ? double.MaxNative(proposed, wanted) : proposed;
}
