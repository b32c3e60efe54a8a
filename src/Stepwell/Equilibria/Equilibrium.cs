using Stepwell.Equilibria;

namespace Stepwell;

/// <summary>
/// The state at which a problem comes to rest, and whether that is stable. It is the one that a run from the initial
/// values reaches, with the same conserved sums. <see cref="Branch"/> follows it as a parameter changes.
/// </summary>
public sealed class Equilibrium
{
    internal const string MayMissModes = "the search for growing modes did not settle, as happens with many weakly "
        + "damped waves or an infinite slope. The count of unstable modes may be wrong.";

    private readonly BranchPoint? point;

    private Equilibrium(Family family, double? period, SolveOptions options)
    {
        Rest? rest = null;
        try
        {
            rest = Rest.Of(family, period, options);
            double[] outputs = family.At(family.First).Outputs(rest.U);
            point = new BranchPoint(rest.U, outputs, rest.Spectrum.Unstable, BranchPointKind.Ordinary, null);
            Warning = Integrator.WithCaveat(rest.Warning, rest.Spectrum.IsCertain ? null : $"Here {MayMissModes}");
        }
        catch (SolveException exception)
        {
            Failure = exception.Failure;
        }

        Statistics = family.Work.Report(rest?.Method ?? options.Method.Name, threads: 1);
    }

    /// <summary>Whether an equilibrium was found, or why not.</summary>
    public SolveStatus Status => Failure?.Status ?? SolveStatus.Success;

    /// <summary>Why there is no equilibrium to give, or null.</summary>
    public SolveFailure? Failure { get; }

    /// <summary>Something to know about an equilibrium that was found, or null.</summary>
    public string? Warning { get; }

    /// <summary>The state of rest; for a cycle, the state at the start of a period.</summary>
    /// <exception cref="SolveException">None was found.</exception>
    public ReadOnlySpan<double> State => Point.State;

    /// <summary>The model's further outputs there.</summary>
    /// <exception cref="SolveException">No equilibrium was found.</exception>
    public ReadOnlySpan<double> Outputs => Point.Outputs;

    /// <inheritdoc cref="BranchPoint.UnstableModes"/>
    /// <exception cref="SolveException">No equilibrium was found.</exception>
    public int UnstableModes => Point.UnstableModes;

    /// <summary>The work done.</summary>
    public SolveStatistics Statistics { get; }

    private BranchPoint Point => point ?? throw new SolveException(Failure!);

    /// <summary>Runs a problem until it comes to rest.</summary>
    /// <param name="problem">A problem that does not depend on t, or one whose forcing repeats.</param>
    /// <param name="options">How the run is made. Its limit on steps is when the search gives up.</param>
    /// <param name="period">The period of the forcing, if there is one. The result is then a cycle.</param>
    /// <exception cref="ArgumentException">The problem depends on t, and no period is given.</exception>
    public static Equilibrium Find(OdeProblem problem, SolveOptions? options = null, double? period = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return new Equilibrium(Family.Of(problem), period, options ?? new SolveOptions());
    }
}
