namespace Stepwell;

public sealed partial class Integrator
{
    /// <summary>
    /// If set, is shown each Newton iteration of the steps, rejected ones too. The run's results stay the same bits.
    /// </summary>
    /// <remarks>
    /// It is called within a step, and must not call the integrator. Under MPI, set it on all ranks or on none.
    /// </remarks>
    public Action<NewtonIterate>? NewtonObserver
    {
        get;
        set
        {
            field = value;
            context.ReportNewton = value is null
                ? null
                : (iteration, residual, increment) => value(new(loop.Time, iteration, residual, increment));
        }
    }
}
