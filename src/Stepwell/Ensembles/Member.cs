using Stepwell.Foundation;
using Stepwell.Integration;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// A place for one member after another: what its queue says of it, and what the model computes from that.
/// </summary>
internal sealed class Member
{
    private readonly OdeProblem problem;
    private readonly SolveContext context;
    private readonly OdeSystem system;
    private readonly ScalarEvaluator? initialFunction, outputFunction, intervalFunction;
    private readonly VariableMass? variableMass;
    private readonly AlignedArray outputs, ends = new(2);

    public Member(OdeProblem problem, SolveOptions options)
    {
        (this.problem, context) = (problem, new SolveContext(problem, options));
        CompiledModel? model = problem.Compiled;
        outputs = new(problem.OutputNames.Count);
        context.Bindings.Switches = new double[model?.Frozen(context.IsFixedStep).Jumps.Length ?? 0];

        // Only algebraic equations need f outside the lanes, and binding it for each member is dear.
        system = problem.Mass is not null && model is not null
            ? problem.CreateSystem(context)
            : new DelegateSystem(problem, (_, _, _) => { }, context, new MassOperator(null, context.Space));
        if (model is not null)
        {
            bool HasParameters(params int[] nodes) => nodes.Any(node => model.Model.Graph.DependenceOf(node) != 0);
            initialFunction = model.HasComputedStart ? context.Bindings.Scalar(model.InitialValues) : null;
            outputFunction = outputs.Length > 0 ? context.Bindings.Scalar(model.Outputs) : null;
            variableMass = VariableMass.For(problem, system);
            intervalFunction = model.Model.Interval is (int from, int to) && HasParameters(from, to)
                && problem.Interval == model.Interval
                ? context.Bindings.Scalar(new GraphFunction(model.Model.Graph, [from, to]))
                : null;
        }
    }

    public int Index { get; set; }

    /// <summary>The member's own view of the problem. It can evaluate f only if there is a mass matrix.</summary>
    public OdeSystem System => system;

    public double[] Parameters => context.Bindings.Parameters;

    public Span<double> State => context.End;

    public (double From, double To) Interval { get; set; }

    /// <summary>Null if only the state at the end is wanted.</summary>
    public RowSchedule? Rows { get; set; }

    /// <summary>What the <see cref="Rows"/> were made from; null if from an output interval.</summary>
    public double[]? OutputTimes { get; set; }

    /// <summary>Whether the model's interval depends on parameters.</summary>
    public bool HasOwnInterval => intervalFunction is not null;

    /// <summary>0 to have it guessed.</summary>
    public double FirstStep { get; set; }

    /// <summary>Whether this is a run from initial values, and not one coupling step of a host.</summary>
    public bool IsWholeRun { get; set; }

    /// <summary>Null if the model has no further outputs.</summary>
    public ScalarEvaluator? OutputFunction => outputFunction;

    public bool HasFiniteMass => variableMass?.IsFinite ?? true;

    /// <summary>Makes a change of the <see cref="Parameters"/> take effect.</summary>
    public void ApplyParameters()
    {
        context.Bindings.Apply();
        variableMass?.Update();
    }

    public void TakeInitialState()
    {
        problem.InitialState.CopyTo(State);
        initialFunction?.Run(0, context.Start, context.End);
        problem.Compiled?.KeepGivenValues(State);
    }

    /// <summary>The interval that the model states for these parameters.</summary>
    public (double From, double To)? StatedInterval()
    {
        intervalFunction?.Run(0, context.End, ends);
        return intervalFunction is null ? problem.Interval : (ends[0], ends[1]);
    }

    public ReadOnlySpan<double> OutputsAt(double time)
    {
        outputFunction?.Run(time, context.End, outputs);
        return outputs;
    }
}
