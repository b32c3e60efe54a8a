namespace Stepwell;

public sealed partial class Integrator
{
    /// <summary>Starts anew as one member of an ensemble, remembering nothing of the last.</summary>
    /// <param name="interval">The member's start and end.</param>
    /// <param name="parameters">The values of all parameters.</param>
    /// <param name="state">The state at the start.</param>
    /// <param name="isInitial">Whether values far below atol are meant, as initial values are.</param>
    internal void Reset(
        (double From, double To) interval, ReadOnlySpan<double> parameters, ReadOnlySpan<double> state, bool isInitial)
    {
        if (!parameters.SequenceEqual(context.Bindings.Parameters))
        {
            parameters.CopyTo(context.Bindings.Parameters);
            ApplyParameters();
        }

        state.CopyTo(context.End);
        loop.End = interval.To;
        start.Leave();
        Begin(interval.From, isInitial);
    }

    /// <summary>As <see cref="AdvanceTo(double)"/>, but false where that throws the run's failure.</summary>
    internal bool TryAdvanceTo(double time)
    {
        try
        {
            AdvanceTo(time);
            return true;
        }
        catch (SolveException)
        {
            return false;
        }
    }
}
