namespace Stepwell.Control;

/// <summary>
/// The order of the NDF: of k − 1, k and k + 1 the one that allows the longest step (Hairer, Nørsett and Wanner I,
/// III.7), once enough equal steps have given the higher differences a meaning.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal struct NdfOrderChoice()
{
    public const int Highest = 5;

    // Up to this order each change stirs up a transient of its own that can trap the method there, so it waits
    // longer and prefers to go up.
    private const int LowOrder = 2, ExtraWaitAtLowOrder = 2;
    private const double DownFromLowOrder = 0.7, UpFromLowOrder = 1.1, DownFromHighOrder = 0.95;

    // This many rejections in a row mean that the history no longer describes the solution.
    private const int RejectionsToLower = 2;
    private const double MostFactorWhenLowered = 0.5;

    private int equalSteps, rejections;
    private bool hasClimbed;
    private double lastErrorBelow;

    public int Order { get; private set; } = 1;

    public void NoteNewStepSize() => equalSteps = 0;

    /// <summary>After a failed error test of a step of h: chooses the order, and returns the retry.</summary>
    public double AfterRejection(ref StepSizeController controller, double h)
    {
        double retry = controller.AfterRejection();
        if (++rejections < RejectionsToLower)
        {
            return retry;
        }

        Order = Math.Max(1, Order - 1);
        return h * Math.Min(retry / h, MostFactorWhenLowered);
    }

    /// <summary>Chooses the next order, and returns the next step.</summary>
    /// <param name="controller">Holds the error of the present order.</param>
    /// <param name="errorBelow">The error that the order below would have had.</param>
    /// <param name="errorAbove">The same for the order above.</param>
    /// <param name="highest">The highest order that is stable.</param>
    public double AfterAcceptance(
        ref StepSizeController controller, double errorBelow, double errorAbove, int highest = Highest)
    {
        if (Order > highest)
        {
            Order = highest;
            NoteNewStepSize();
            return controller.AfterAcceptanceWith(1, mostFactor: 1, mayHold: true);
        }

        // A difference that is only passing through zero must not make the lower order look good.
        double steadyErrorBelow = Math.Max(errorBelow, equalSteps > 0 ? lastErrorBelow : 0);
        lastErrorBelow = errorBelow;
        rejections = 0;

        int order = Order;
        bool isLow = order <= LowOrder;
        double same = controller.Headroom(controller.Error, order + 1);
        if (++equalSteps <= order + (isLow && hasClimbed ? ExtraWaitAtLowOrder : 0))
        {
            return controller.AfterAcceptanceWith(same, mostFactor: 1, mayHold: true);
        }

        hasClimbed |= order > 1;
        (double down, double up) = isLow ? (DownFromLowOrder, UpFromLowOrder) : (DownFromHighOrder, 1);
        double lower = order > 1 ? down * controller.Headroom(steadyErrorBelow, order) : 0;
        double higher = order < highest ? up * controller.Headroom(errorAbove, order + 2) : 0;
        double best = Math.Max(same, Math.Max(lower, higher));
        if (best > same)
        {
            Order += lower >= higher ? -1 : 1;
        }

        double next = controller.AfterAcceptanceWith(best, double.PositiveInfinity, mayHold: Order == order);
        if (Order != order || next != controller.LastStep)
        {
            NoteNewStepSize();
        }

        return next;
    }
}
