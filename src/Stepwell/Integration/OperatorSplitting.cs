using static System.FormattableString;

namespace Stepwell;

/// <summary>The order in which <see cref="OperatorSplitting"/> lets its parts act.</summary>
public enum SplittingScheme
{
    /// <summary>Each part for a whole step, in turn. The error of splitting has order 1.</summary>
    Lie,

    /// <summary>
    /// Each for half a step, the last for a whole one, and the others again in reverse. It has order 2.
    /// </summary>
    Strang,
}

/// <summary>
/// Solves y' = f1(t, y) + f2(t, y) + ... by letting one part act at a time, each with a method and options of its own.
/// No tolerance controls the error of splitting: halve the step to see it. It allocates nothing after set-up.
/// </summary>
public sealed class OperatorSplitting
{
    private readonly SplittingScheme scheme;
    private readonly double step;
    private readonly Integrator[] integrators;
    private readonly double[] state;

    /// <summary>Sets up a run from the initial state of the first part.</summary>
    /// <param name="scheme">Lie or Strang.</param>
    /// <param name="from">The time of the initial state. The run goes forward from there.</param>
    /// <param name="step">The longest time after which the parts exchange their results.</param>
    /// <param name="parts">
    /// Problems over the same states. Strang solves the last once a step, and the others twice.
    /// </param>
    public OperatorSplitting(
        SplittingScheme scheme, double from, double step,
        params IReadOnlyList<(OdeProblem Problem, SolveOptions? Options)> parts)
    {
        ArgumentNullException.ThrowIfNull(parts);
        if (parts.Count == 0 || parts.Any(part => part.Problem.Size != parts[0].Problem.Size))
        {
            throw new ArgumentException(
                "Splitting needs at least one part, and all with the same number of states.", nameof(parts));
        }

        if (!(step > 0 && double.IsFinite(step)))
        {
            throw new ArgumentOutOfRangeException(nameof(step), step, "The step must be above 0.");
        }

        (this.scheme, this.step, Time, state) = (scheme, step, from, parts[0].Problem.InitialState.ToArray());
        integrators = [.. parts.Select(part =>
            part.Problem.CreateRun(from, options: (part.Options ?? new()) with { EstimatesError = false }))];
    }

    /// <summary>The time reached.</summary>
    public double Time { get; private set; }

    /// <summary>The state at <see cref="Time"/>. With the time, it is all that a run remembers.</summary>
    public ReadOnlySpan<double> State => state;

    /// <summary>The integrators of the parts, through which their parameters can be changed.</summary>
    public IReadOnlyList<Integrator> Parts => integrators;

    /// <summary>Goes to a later time in equal steps, as few as the step allows.</summary>
    /// <param name="time">The time to reach.</param>
    /// <exception cref="SolveException">A part failed. <see cref="State"/> is that of the last whole step.</exception>
    public void AdvanceTo(double time)
    {
        if (!(time >= Time && double.IsFinite(time)))
        {
            throw new ArgumentOutOfRangeException(nameof(time), Invariant($"{time} is not a time from {Time} on."));
        }

        (double start, double steps) = (Time, Math.Ceiling((time - Time) / step * (1 - 1e-9)));
        for (long n = 1; n <= steps; n++)
        {
            StepTo(n == steps ? time : start + ((time - start) * n / steps));
        }
    }

    /// <summary>Goes on from another time and state, such as saved ones.</summary>
    /// <param name="time">The time.</param>
    /// <param name="state">The state there.</param>
    public void Reset(double time, ReadOnlySpan<double> state)
    {
        integrators[0].Reset(time, state);
        state.CopyTo(this.state);
        Time = time;
    }

    private void StepTo(double end)
    {
        double turn = scheme == SplittingScheme.Strang ? (Time + end) / 2 : end;
        ReadOnlySpan<double> y = state;
        for (int part = 0; part < integrators.Length; part++)
        {
            y = Act(integrators[part], Time, part == integrators.Length - 1 ? end : turn, y);
        }

        for (int part = integrators.Length - 2; part >= 0 && turn < end; part--)
        {
            y = Act(integrators[part], turn, end, y);
        }

        y.CopyTo(state);
        Time = end;
    }

    private static ReadOnlySpan<double> Act(Integrator part, double from, double to, ReadOnlySpan<double> y)
    {
        // What is set for the time at which one step ends belongs to the next.
        part.Loop.End = part.Loop.Discontinuities.HasSchedules ? to : part.Loop.End;
        try
        {
            part.Reset(from, y);
            part.AdvanceTo(to);
        }
        finally
        {
            part.Loop.End = double.PositiveInfinity;
        }

        return part.StoppedBy is not { } stop ? part.State : throw new InvalidOperationException(
            $"The event at {stop} stops one part, which leaves the others at another time. "
            + "Test the state between steps instead.");
    }
}
