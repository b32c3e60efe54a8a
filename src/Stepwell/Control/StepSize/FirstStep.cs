namespace Stepwell.Control;

/// <summary>
/// Guesses the step to start with, from the slope and how fast it turns over a short Euler step, the probe (after
/// Hairer, Nørsett and Wanner I, II.4), in a way that no unit of time affects. Sizes are in tolerances.
/// </summary>
/// <remarks>The shares were tuned on the problems in bench/.</remarks>
internal static class FirstStep
{
    // The longest first step as a share of the run, and the same where jumps are searched for along the steps.
    private const double ShareOfRun = 1e-2, ShareIfSearched = 1e-5;

    // As shares of that longest step: with algebraic equations, whose slopes are unknown, and where f has no value.
    private const double ShareWithoutSlopes = 1e-3, ShareWithoutValue = 1e-6;

    // The probe moves the state by this share of its size, and takes at most the second share of the longest step.
    private const double ProbeMove = 0.01, LongestProbe = 0.1;
    private const double MostProbes = 100, Safety = 0.5;

    /// <summary>The longest first step.</summary>
    /// <param name="room">The time to the next stop.</param>
    /// <param name="span">The time to the end of the run.</param>
    /// <param name="eventSpacing">
    /// Where jumps are searched for, the time between the last two events or infinity. Each bounce may be far shorter
    /// than the last, and all of it below atol: the first step must not span it.
    /// </param>
    public static double Longest(double room, double span, double? eventSpacing = null) =>
        Math.Min(room, eventSpacing is double spacing ? ShareIfSearched * Math.Min(span, spacing) : ShareOfRun * span);

    public static double WithoutSlopes(double longest) => ShareWithoutSlopes * longest;

    /// <summary>
    /// The length of the probe, from the sizes of the state and of its slope; 0 if there can be none.
    /// </summary>
    public static double Probe(double size, double speed, double longest) =>
        Math.Min(LongestProbe * longest, Math.Max(ProbeMove * size, 1) / speed) is > 0 and double probe ? probe : 0;

    /// <summary>The first step, given also by how much the slope changed over the probe.</summary>
    public static double After(double probe, double speed, double change, double longest, int order)
    {
        double curvature = change / probe;
        if (!double.IsFinite(curvature))
        {
            return probe > 0 ? LongestProbe * probe : ShareWithoutValue * longest;
        }

        // With the time scale τ = speed / curvature, the error of a step is about speed · h · (h / τ)^order.
        double euler = 1 / Math.Sqrt(curvature);
        double gain = curvature > 0 ? Math.Pow(Math.Max(1, speed * euler), (order - 1.0) / (order + 1)) : 1;
        return Math.Min(Math.Min(longest, MostProbes * probe), Safety * euler * gain);
    }
}
