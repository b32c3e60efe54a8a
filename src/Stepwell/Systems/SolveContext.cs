using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Systems;

/// <summary>
/// What all parts of one integrator share: settings, the two ends of the step, the error scale, the counts.
/// </summary>
internal sealed class SolveContext
{
    private const int ThreadedSize = 10_000;

    private readonly ArrayArena? arena = ArrayArena.Current;
    private Counters counters;

    public SolveContext(OdeProblem problem, SolveOptions options)
    {
        (Options, Cancellation, Trials) = (options, options.CancellationToken, new TrialExceptions(this));
        IsFixedStep = options.FixedStep is not null;
        bool isLarge = problem.Size >= ThreadedSize && problem.Distribution is null;
        int threads = options.Threads ?? (isLarge ? Environment.ProcessorCount : 1);
        Workers workers = problem.Team is { } team && (options.Threads ?? team.Count) == team.Count
            ? team.Workers
            : Workers.Of(threads);
        Space = new VectorSpace(problem.Size, workers, problem.Distribution);
        Start = NewVector();
        End = NewVector();
        Scale = new ErrorScale(problem, options, Space);
        Weights = Scale.Weights;
        Bindings = new Bindings(problem.ParameterValues, Compilation, Space.Workers);
    }

    public SolveOptions Options { get; }

    public bool IsFixedStep { get; }

    /// <summary>That of the options, until the host gives another.</summary>
    public CancellationToken Cancellation { get; set; }

    public TrialExceptions Trials { get; }

    /// <summary>Set by the first part of the method that needs the Jacobian of a delegate.</summary>
    public JacobianUse? JacobianUse { get; set; }

    /// <summary>When kernels are compiled, and the parts made that a run may never need.</summary>
    public Compilation Compilation =>
        Options.Compilation is null or Compilation.Everything ? Compilation.Eager : Options.Compilation.Value;

    public VectorSpace Space { get; }

    public int Size => Space.Length;

    /// <summary>The state at the start of the step. Steppers only read it.</summary>
    public AlignedArray Start { get; }

    /// <summary>Where a stepper leaves its result; between steps, the current state.</summary>
    public AlignedArray End { get; }

    public ErrorScale Scale { get; }

    /// <summary>1 / (atol + rtol |y|) at the start of the step.</summary>
    public AlignedArray Weights { get; }

    public Bindings Bindings { get; }

    /// <summary>The times between the listed jumps around the step. A delegate is asked only within them.</summary>
    public (double First, double Last) Window { get; set; } = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>
    /// Whether the host has only moved the state, so that the factors of a linear problem may outlive the reset.
    /// </summary>
    public bool MayKeepFactors { get; set; }

    /// <summary>If set, is told each Newton iteration's number, and the sizes of its residual and increment.</summary>
    public Action<int, double?, double>? ReportNewton { get; set; }

    public ref Counters Counters => ref counters;

    public AlignedArray NewVector() => new(Size);

    /// <summary>Makes a part that set-up has put off, in this run's memory. It must call no code of the user.</summary>
    public T MakeLate<T>(Func<T> make)
    {
        using ArrayArena.Scope scope = ArrayArena.Open(arena);
        return make();
    }

    /// <summary>The size of a vector in units of the tolerance.</summary>
    public double Norm(AlignedArray v) => Space.Norm(v, Weights);

    /// <summary>The state in which a vector is largest against the tolerance, or first not a number.</summary>
    public int Largest(AlignedArray v)
    {
        int largest = 0;
        for (int i = 1; i < v.Length && !double.IsNaN(v[largest]); i++)
        {
            largest = Math.Abs(v[i]) * Weights[i] <= Math.Abs(v[largest]) * Weights[largest] ? largest : i;
        }

        return largest;
    }
}
