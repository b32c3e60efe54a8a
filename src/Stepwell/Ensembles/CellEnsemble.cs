using Stepwell.Ensembles;
using Stepwell.Foundation;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// The same equations in every cell of a host model, advanced by one coupling step after the other in the host's own
/// array. Each cell in a lane keeps its step size from call to call. It belongs to one thread at a time.
/// </summary>
public sealed class CellEnsemble
{
    private readonly MemberScheduler scheduler;
    private readonly Cells cells;

    /// <summary>Sets up and compiles.</summary>
    /// <param name="problem">The equations of one cell.</param>
    /// <param name="count">The number of cells.</param>
    /// <param name="parameters">The parameters that differ between cells or calls, such as the temperature.</param>
    /// <param name="options">As for one solve, but by default on all cores. Output times have no effect.</param>
    public CellEnsemble(
        OdeProblem problem, int count, IReadOnlyList<string>? parameters = null, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        options = (options ?? new SolveOptions()) with { OutputTimes = null, OutputInterval = null };
        cells = new Cells(problem, new VariedValues(problem, parameters ?? [], allowsStates: false), count);
        cells.Steps.AsSpan().Fill(options.InitialStep ?? 0);
        scheduler = new MemberScheduler(problem, options, servesHost: true);
    }

    /// <summary>The number of cells.</summary>
    public int Count => cells.Steps.Length;

    /// <inheritdoc cref="Ensemble.UsesLanes"/>
    public bool UsesLanes => scheduler.UsesLanes;

    /// <summary>
    /// The step that each cell will try first; 0 to have it guessed. With the states, it is all that a host has to save
    /// to go on with the same bits.
    /// </summary>
    public Span<double> StepSizes => cells.Steps;

    /// <summary>The work of the last call.</summary>
    public SolveStatistics Statistics => scheduler.Statistics;

    /// <summary>How many cells the last call solved by the ordinary integrator, and not in a lane.</summary>
    public int SolvedAlone => scheduler.SolvedAlone;

    /// <summary>Why a cell failed in the last call, or null.</summary>
    /// <param name="cell">The cell, counted from 0.</param>
    public SolveFailure? Failure(int cell) => cells.Failures[cell];

    /// <summary>Advances all cells. After the first call it allocates nothing.</summary>
    /// <param name="from">The time of the states.</param>
    /// <param name="to">A later time.</param>
    /// <param name="states">The state of one cell after the other. It is overwritten.</param>
    /// <param name="parameters">For one cell after the other, a value for each of the named parameters.</param>
    /// <exception cref="SolveException">
    /// Some cells failed, and keep the state that they had. All others have been advanced.
    /// </exception>
    public void Advance(double from, double to, Span<double> states, ReadOnlySpan<double> parameters = default)
    {
        if (!(to > from && double.IsFinite(to - from)))
        {
            throw new ArgumentException(Invariant($"A coupling step cannot go from {from} to {to}."));
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, (long)Count * cells.Size);
        ArgumentOutOfRangeException.ThrowIfNotEqual(parameters.Length, (long)Count * cells.Varied.Count);
        Array.Clear(cells.Failures);
        cells.Interval = (from, to);
        cells.Host.Lend(states, parameters, this, static self => self.scheduler.Run(self.cells, self.Count));
        if (Array.FindIndex(cells.Failures, failure => failure is not null) is int cell and >= 0)
        {
            SolveFailure first = cells.Failures[cell]!;
            string message = $"Cell {cell}: {first.Message}";
            throw new SolveException(new SolveFailure(first.Status, first.Time, first.State, message, first.Exception));
        }
    }

    private sealed class Cells(OdeProblem problem, VariedValues varied, int count) : WorkQueue
    {
        public int Size => problem.Size;

        public VariedValues Varied => varied;

        public double[] Steps { get; } = new double[count];

        public SolveFailure?[] Failures { get; } = new SolveFailure?[count];

        public (double From, double To) Interval { get; set; }

        /// <summary>The host's states, to write, and its values of the parameters, to read.</summary>
        public LentArrays Host { get; } = new();

        public override string? Describe(Member place)
        {
            varied.SetParameters(place, Host.ReadOnly.Slice(place.Index * varied.Count, varied.Count));
            StateOf(place.Index).CopyTo(place.State);
            (place.Interval, place.FirstStep) = (Interval, Steps[place.Index] > 0 ? Steps[place.Index] : 0);
            return FindNotFinite(place, problem);
        }

        public override void Finish(int member, ReadOnlySpan<double> state, double nextStep)
        {
            state.CopyTo(StateOf(member));
            Steps[member] = nextStep;
        }

        public override void Fail(Member place, SolveFailure failure) => Failures[place.Index] = failure;

        private Span<double> StateOf(int cell) => Host.Writable.Slice(cell * Size, Size);
    }
}
