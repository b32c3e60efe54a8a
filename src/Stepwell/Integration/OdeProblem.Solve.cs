using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell;

public sealed partial record OdeProblem
{
    /// <summary>Solves the problem over the interval that it states, with the default options.</summary>
    public Solution Solve() => Solve(new SolveOptions());

    /// <summary>Solves the problem over the interval that it states.</summary>
    /// <param name="options">The method, tolerances and output times.</param>
    public Solution Solve(SolveOptions? options) => Interval is (double from, double to) && double.IsFinite(to)
        ? Solve(from, to, options)
        : throw new InvalidOperationException("The problem states no interval. Call Solve(from, to).");

    /// <summary>Solves the problem from one time to another, which may be earlier.</summary>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The end time.</param>
    /// <param name="options">The method, tolerances and output times.</param>
    public Solution Solve(double from, double to, SolveOptions? options = null)
    {
        options ??= new SolveOptions();
        options = options with { Compilation = options.Compilation ?? Compilation.WhenWorthwhile, HasNoHost = true };
        GlobalTolerance? bound =
            options.Control == ErrorControl.Global ? GlobalTolerance.Find(this, from, to, options) : null;
        options = bound?.Options ?? options;
        bool keepsInterpolants = options.OutputTimes is null && options.OutputInterval is null;
        using ArrayArena arena = ArrayArena.Rent();
        Integrator integrator;

        // The set-up of a distributed problem calls the user's sums.
        using (ArrayArena.Open(Distribution is null ? arena : null))
        {
            integrator = new Integrator(this, from, to, options);
        }

        using Workers.Call call = integrator.System.Context.Space.Workers.BeginCall();
        return new Solution(this, integrator, keepsInterpolants, bound);
    }

    /// <summary>Sets up a run for the caller to drive.</summary>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The time beyond which nothing is evaluated. It also gives the direction of the run.</param>
    /// <param name="options">The method, tolerances and output times.</param>
    /// <remarks>By default this compiles all that the steps need; see <see cref="Compilation.Everything"/>.</remarks>
    public Integrator CreateIntegrator(double from, double to = double.PositiveInfinity, SolveOptions? options = null)
    {
        options = (options ?? new()) with { Compilation = options?.Compilation ?? Compilation.Everything };
        var integrator = new Integrator(this, from, to, options);
        if (options.Compilation == Compilation.Everything)
        {
            integrator.Precompile();
        }

        return integrator;
    }

    /// <summary>The same for a run within another computation, which does not mind a pause.</summary>
    internal Integrator CreateRun(double from, double to = double.PositiveInfinity, SolveOptions? options = null) =>
        new(this, from, to, options ?? new SolveOptions());

    /// <summary>Computes f(t, y). It sets up anew in each call, so it is for analysis and not for a loop.</summary>
    /// <param name="t">The time.</param>
    /// <param name="y">The state.</param>
    public double[] Evaluate(double t, ReadOnlySpan<double> y)
    {
        OdeSystem system = SystemAt(y);
        system.Evaluate(t, system.Context.Start, system.Context.End);
        double[] result = system.Context.End.Span.ToArray();
        GC.KeepAlive(system);
        return result;
    }

    /// <summary>Computes ∂f/∂y, for analysis.</summary>
    /// <param name="t">The time.</param>
    /// <param name="y">The state.</param>
    /// <returns>The pattern, and the entries in its order, row by row.</returns>
    public (SparsityPattern Pattern, double[] Values) Linearize(double t, ReadOnlySpan<double> y)
    {
        OdeSystem system = SystemAt(y);
        SparsityPattern pattern = system.Structure?.Pattern
            ?? throw new InvalidOperationException("A problem of this size needs its Sparsity to be linearised.");
        var values = new AlignedArray(pattern.Count);
        JacobianSource.For(system)(t, system.Context.Start, values);
        double[] result = values.Span.ToArray();
        values.KeepAlive();
        GC.KeepAlive(system);
        return (pattern, result);
    }

    /// <summary>With fixed steps the jumps stay as written, so the system is right at any point.</summary>
    private OdeSystem SystemAt(ReadOnlySpan<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, Size);
        var options = new SolveOptions { FixedStep = 1, Threads = 1, Compilation = Compilation.Never };
        var context = new SolveContext(this, options);
        y.CopyTo(context.Start);
        return CreateSystem(context);
    }
}
