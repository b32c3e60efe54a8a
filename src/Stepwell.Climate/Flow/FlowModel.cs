using Stepwell.Climate.Flow;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate;

/// <summary>
/// A case of fluid flow on a two-dimensional grid, with fast waves and slow weather. It is immutable.
/// </summary>
public abstract class FlowModel
{
    private protected FlowModel(string title, double duration, Grid grid) =>
        (Title, Duration, Grid) = (title, duration, grid);

    /// <summary>The name of the case.</summary>
    public string Title { get; }

    /// <summary>The length of the case's usual run, in seconds.</summary>
    public double Duration { get; }

    /// <summary>The direction along the rows.</summary>
    public GridAxis X => Grid.X;

    /// <summary>The direction across the rows: north, or up.</summary>
    public GridAxis Y => Grid.Y;

    /// <summary>Whether the solution of the case is known in closed form.</summary>
    public virtual bool HasExactSolution => false;

    internal Grid Grid { get; }

    /// <summary>A step that resolves the flow, whatever stability may demand.</summary>
    internal abstract double UsualStep { get; }

    /// <summary>The longest stable length of the model's own substep.</summary>
    internal abstract double SubstepLimit { get; }

    internal abstract Frequencies Frequencies { get; }

    /// <summary>What is left in the slow part of a split-explicit method.</summary>
    internal abstract Frequencies SlowFrequencies { get; }

    /// <summary>The size below which a state's digits do not matter to an implicit solve.</summary>
    internal abstract double Resolution { get; }

    /// <summary>What messages call the waves that limit an explicit step.</summary>
    internal abstract string FastWaves { get; }

    /// <summary>A value that no state reaches unless the run has blown up.</summary>
    internal abstract double Ceiling { get; }

    /// <summary>The equations, split as the method needs them. A problem serves one integrator at a time.</summary>
    /// <param name="method">The method that will solve them.</param>
    public OdeProblem Problem(Method method)
    {
        ArgumentNullException.ThrowIfNull(method);
        OdeProblem problem = method switch
        {
            ImexMethod or SemiImplicitMethod => SplitForImplicit(InitialState()),
            SplitExplicitMethod or MultirateMethod => SplitForSubsteps(InitialState(), method),
            _ => Whole(InitialState()),
        };
        return problem with { StateNames = Grid.StateNames(), Interval = (0, Duration), Team = Grid.Team };
    }

    /// <summary>What there is to see in a state. The first field is the one by which runs are compared.</summary>
    /// <param name="state">A state of this model.</param>
    public abstract IReadOnlyList<FlowField> Fields(ReadOnlySpan<double> state);

    internal abstract double[] InitialState();

    internal virtual double[]? ExactState(double time) => null;

    /// <summary>All terms in one pass.</summary>
    internal abstract OdeProblem Whole(double[] state);

    /// <summary>With a fast part that the model can solve for exactly.</summary>
    internal abstract OdeProblem SplitForImplicit(double[] state);

    /// <summary>With all waves in the fast part, and a substep for them that suits the method.</summary>
    internal abstract OdeProblem SplitForSubsteps(double[] state, Method method);

    /// <summary>
    /// In units of the model's choice, like the energy: only changes relative to the start are reported.
    /// </summary>
    internal abstract double Mass(double[] y);

    internal abstract double Energy(double[] y);

    private protected double Total(Func<int, int, double> valueAt) =>
        Grid.Map(valueAt).Chunk(X.Cells).Sum(row => row.Sum());

    private protected double[] Checked(ReadOnlySpan<double> state) => state.Length == Grid.Size
        ? state.ToArray()
        : throw new ArgumentException(
            $"A state of this model has {Grid.Size} values, not {state.Length}.", nameof(state));
}
