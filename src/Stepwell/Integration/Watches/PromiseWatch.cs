using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Compares what the user has said about the Jacobian of a delegate with the delegate itself. It looks after the first
/// step, ever more rarely from then on, and once at the end. It leaves no trace in the run or in its counts.
/// </summary>
/// <remarks>The steps are counted across resets, so that a host which resets often does not pay each time.</remarks>
internal sealed class PromiseWatch
{
    // The steps from one look to the next grow by this factor.
    private const int Rarefaction = 4;

    private readonly SolveContext context;
    private readonly LinearityCheck? linearity;
    private readonly JacobianCheck? jacobian;
    private readonly AlignedArray sizes, peaks;
    private long steps, nextLook = 1;
    private bool hasSeenEnd;

    private PromiseWatch(SolveContext context, LinearityCheck? linearity, JacobianCheck? jacobian)
    {
        (this.context, this.linearity, this.jacobian) = (context, linearity, jacobian);
        (sizes, peaks) = (context.NewVector(), context.NewVector());
    }

    public string? Warning => linearity?.Warning ?? jacobian?.Warning;

    /// <summary>Null if the method relies on no promise. Processes could not follow up a suspicion alone.</summary>
    public static PromiseWatch? For(OdeProblem problem, SolveContext context)
    {
        if (context.JacobianUse is not { } use || problem.Distribution is not null)
        {
            return null;
        }

        LinearityCheck? linearity = use.System.IsLinear ? new(problem, use.System) : null;
        JacobianCheck? jacobian = JacobianCheck.For(problem, use);
        return linearity is null && jacobian is null ? null : new(context, linearity, jacobian);
    }

    /// <summary>The host may have changed what the delegate reads.</summary>
    public void NoteChange() => linearity?.Forget();

    /// <summary>After a step that was kept, in a run over the given interval.</summary>
    public void AfterStep(double from, double to, (double From, double To) interval)
    {
        if (++steps == nextLook || (to == interval.To && !hasSeenEnd))
        {
            nextLook *= steps == nextLook ? Rarefaction : 1;
            hasSeenEnd |= to == interval.To;
            Look(from, to, Math.Abs((double.IsFinite(interval.To) ? interval.To : to) - interval.From));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Look(double from, double to, double duration)
    {
        // A state that passes through zero keeps the size that it had. The sign leads away from zero.
        for (int i = 0; i < sizes.Length; i++)
        {
            peaks[i] = Math.Max(peaks[i], Math.Max(Math.Abs(context.Start[i]), Math.Abs(context.End[i])));
            sizes[i] = Math.Max(peaks[i], 1 / context.Weights[i]) * (context.End[i] < 0 ? -1 : 1);
        }

        (Counters counts, bool areCaught) = (context.Counters, context.Trials.AreCaught);
        context.Trials.AreCaught = false;
        try
        {
            jacobian?.Look(to, sizes, duration);
            linearity?.Look(from, to, sizes, duration);
        }
        catch (Exception exception)
            when (exception is not (OperationCanceledException or OutOfMemoryException or AssertionException))
        {
            // The points lie beside the solution, where the delegate need not have a value.
            linearity?.Forget();
        }
        finally
        {
            (context.Counters, context.Trials.AreCaught) = (counts, areCaught);
        }
    }
}
