namespace Stepwell;

/// <summary>
/// The split-explicit Runge-Kutta method of Wicker and Skamarock. Each of three stages freezes the slow part and
/// subcycles the fast part from the start of the step, over a third, a half and the whole of it.
/// </summary>
public sealed class SplitExplicitMethod : Method
{
    internal SplitExplicitMethod()
        : base("split-explicit", "Wicker and Skamarock, Time-splitting methods for elastic models "
            + "using forward time schemes, Mon. Wea. Rev. 130 (2002) 2088-2097")
    {
    }

    /// <inheritdoc/>
    public override int Order => 2;
}
