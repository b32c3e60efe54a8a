namespace Stepwell;

/// <summary>
/// The seam through which every sum over the state goes. A problem that has one holds only this process's slice of
/// the state; all processes then call these methods in the same order and get the same results.
/// </summary>
public abstract class StateDistribution
{
    /// <summary>Replaces each value by its sum over all processes.</summary>
    /// <param name="values">This process's contributions on entry, the totals on return.</param>
    public abstract void Sum(Span<double> values);

    /// <summary>Replaces each value by its maximum over all processes.</summary>
    /// <param name="values">This process's contributions on entry, the maxima on return.</param>
    public abstract void Max(Span<double> values);

    /// <summary>
    /// Called when the integration fails on this process. The others may know nothing of it and wait for this one,
    /// so an implementation should end them.
    /// </summary>
    /// <param name="message">When and why it failed.</param>
    public abstract void Abort(string message);
}
