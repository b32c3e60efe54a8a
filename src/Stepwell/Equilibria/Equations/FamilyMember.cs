using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Equilibria;

/// <summary>The functions of a problem at one value of its parameter, with every jump as it was written.</summary>
internal sealed class FamilyMember
{
    private readonly OdeProblem problem;
    private readonly Family family;
    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly VariableMass? variableMass;
    private Action<double, AlignedArray, AlignedArray>? jacobian;
    private ScalarEvaluator? outputs, initialValues;
    private AlignedArray entries;
    private Integrator? integrator;

    public FamilyMember(OdeProblem problem, double parameter, Family family)
    {
        (this.problem, Parameter, this.family) = (problem, parameter, family);

        // Fixed steps leave the jumps as written. With no rtol, a difference quotient takes atol as its increment.
        context = new SolveContext(problem, new SolveOptions
        {
            FixedStep = 1,
            RelativeTolerance = 0,
            AbsoluteTolerance = 1,
            Threads = 1,
            Compilation = Compilation.WhenWorthwhile,
        });
        system = problem.CreateSystem(context);
        variableMass = VariableMass.For(problem, system);
    }

    public double Parameter { get; private set; }

    public bool HasJacobian => system.Structure is not null;

    public bool IsLinear => system.IsLinear;

    public double[] InitialState
    {
        get
        {
            if (problem.Compiled is not { HasComputedStart: true } model)
            {
                return problem.InitialState.ToArray();
            }

            initialValues ??= context.Bindings.Scalar(model.InitialValues);
            double[] state = Run(initialValues, new double[problem.Size], problem.Size);
            model.KeepGivenValues(state);
            return state;
        }
    }

    public void Bind(int index, double value)
    {
        if (value != Parameter)
        {
            Parameter = context.Bindings.Parameters[index] = value;
            context.Bindings.Apply();
            variableMass?.Update();
        }
    }

    /// <summary>f(t, y), which is NaN where a delegate throws.</summary>
    public double[] Slope(double t, double[] y)
    {
        y.AsSpan(0, problem.Size).CopyTo(context.Start);
        return Guarded(context.End, () => system.Evaluate(t, context.Start, context.End));
    }

    /// <param name="t">The time.</param>
    /// <param name="y">The state.</param>
    /// <param name="increments">The least steps of the difference quotients, where J is not exact.</param>
    public Pencil Linearize(double t, double[] y, double[] increments)
    {
        SparsityPattern pattern = system.Structure!.Pattern;
        if (jacobian is null)
        {
            (jacobian, entries) = (JacobianSource.For(system), new AlignedArray(pattern.Count));
        }

        family.Work.JacobianEvaluations++;
        y.AsSpan(0, problem.Size).CopyTo(context.Start);
        increments.CopyTo(context.Scale.Absolute.Span);
        var mass = new double[pattern.Count];
        int[] positions = system.Structure.MassPositions;
        for (int k = 0; k < positions.Length; k++)
        {
            mass[positions[k]] = system.Mass.Matrix?.Values[k] ?? 1;
        }

        double[] values = Guarded(entries, () => jacobian(t, context.Start, entries));
        return new Pencil(new SparseMatrix(pattern, values), new SparseMatrix(pattern, mass));
    }

    public double[] Outputs(double[] y) => problem.OutputNames.Count == 0 ? []
        : Run(outputs ??= context.Bindings.Scalar(problem.Compiled!.Outputs), y, problem.OutputNames.Count);

    /// <summary>
    /// An integrator at the start of a period. The period and the options are the same in every call.
    /// </summary>
    public Integrator StartPeriod(double[] y, double period, SolveOptions options)
    {
        (double From, double To) interval = (family.From, family.From + period);
        integrator ??= problem.CreateRun(interval.From, interval.To, options);

        // A start that is not initial lets fixed steps keep the factors of a delegate's linear terms.
        bool isInitial = problem.Compiled is not null || options.FixedStep is null;
        integrator.Reset(interval, context.Bindings.Parameters, y.AsSpan(0, problem.Size), isInitial);
        return integrator;
    }

    private double[] Run(ScalarEvaluator function, double[] y, int count)
    {
        var result = new AlignedArray(count);
        y.AsSpan(0, problem.Size).CopyTo(context.Start);
        function.Run(family.From, context.Start, result);
        double[] values = result.Span.ToArray();
        result.KeepAlive();
        return values;
    }

    private double[] Guarded(AlignedArray result, Action evaluate)
    {
        try
        {
            evaluate();
        }
        catch (Exception thrown) when (problem.Compiled is null && thrown is not OutOfMemoryException)
        {
            family.Thrown = thrown;
            result.Span.Fill(double.NaN);
        }

        family.Work.Add(context.Counters);
        context.Counters = default;
        return result.Span.ToArray();
    }
}
