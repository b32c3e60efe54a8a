using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>A system whose functions are the user's delegates.</summary>
internal sealed class DelegateSystem(OdeProblem problem, RightSide rightSide, SolveContext context, MassOperator mass)
    : OdeSystem(context, mass)
{
    private readonly TrialExceptions trials = context.Trials;

    /// <summary>Whether this is the fast part of a split problem.</summary>
    public bool IsPart { get; init; }

    public bool HasJacobian => problem.Jacobian is not null;

    public override MatrixStructure? Structure => problem.DelegateStructure;

    public override bool IsLinear => problem.IsLinear;

    public override bool IsAutonomous => false;

    public override double EvaluationCost => CostModel.Delegate(problem.Size);

    public override double JacobianCost => Structure switch
    {
        null => EvaluationCost,
        var known when problem.Jacobian is null => CostModel.DifferenceJacobian(problem.Size, known.Colours.Length),
        var known => CostModel.DelegateJacobian(problem.Size, known.Pattern.Count),
    };

    public override StateHalo? Halo => Context.Space.Distribution is null ? null : problem.Halo;

    public override JacobianProduct? Product => problem.JacobianProduct;

    public override void Evaluate(double t, AlignedArray y, AlignedArray f)
    {
        Context.Counters.RhsEvaluations++;
        if (trials.HaveSpoilt(y))
        {
            f.Span.Fill(double.NaN);
            return;
        }

        Context.Space.Run(new ClearLoop(f));
        try
        {
            rightSide(Within(t), y, f);
        }
        catch (Exception exception) when (trials.Catches(exception))
        {
            trials.Note(exception, f);
        }
    }

    /// <summary>Calls the user's <see cref="Product"/>.</summary>
    public void Multiply(double t, AlignedArray y, AlignedArray v, AlignedArray result)
    {
        Context.Space.Run(new ClearLoop(result));
        try
        {
            problem.JacobianProduct!(t, y, v, result);
        }
        catch (Exception exception) when (trials.Catches(exception))
        {
            trials.Note(exception, result);
        }
    }

    public override Action<double, AlignedArray, AlignedArray>? CreateExactJacobian()
    {
        MatrixStructure structure = Structure!;
        if (problem.Jacobian is not { } jacobian)
        {
            return null;
        }

        return (t, y, result) =>
        {
            result.Span.Clear();
            try
            {
                jacobian(Within(t), y, new JacobianMatrix(structure.Pattern, result));
            }
            catch (Exception exception) when (trials.Catches(exception))
            {
                trials.Note(exception, result);
            }
        };
    }

    public override Action<double, double, AlignedArray, AlignedArray> CreateTimeDerivative()
    {
        AlignedArray[] samples = AlignedArray.Many(3, problem.Size);
        return (t, h, y, result) =>
        {
            // One-sided and of second order, so that it stays inside the step.
            double delta = t + Math.CopySign(Math.Max(1e-4 * Math.Abs(h), 1e-15 * Math.Abs(t)), h) - t;
            for (int k = 0; k < 3; k++)
            {
                Evaluate(t + (k * delta), y, samples[k]);
            }

            for (int i = 0; i < y.Length; i++)
            {
                result[i] = ((2 * (samples[1][i] - samples[0][i])) - (0.5 * (samples[2][i] - samples[0][i]))) / delta;
            }
        };
    }

    public override IStageFunction CreateStageFunction() => new StagesInTurn(this);

    private double Within(double t) => double.MinNative(double.MaxNative(t, Context.Window.First), Context.Window.Last);

    /// <summary>Each thread clears the range that it goes on to work on.</summary>
    private readonly struct ClearLoop(AlignedArray values) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            values.Padded[start..end].Clear();
            return 0;
        }
    }

    private sealed class StagesInTurn(DelegateSystem system) : IStageFunction
    {
        private readonly AlignedArray state = system.Context.NewVector(), slope = system.Context.NewVector();

        public void Evaluate(AlignedArray times, AlignedArray y, AlignedArray f, int count, bool startIsKnown)
        {
            int lanes = startIsKnown ? count - 1 : count;
            for (int lane = 0; lane < lanes; lane++)
            {
                LaneLayout.Extract(y, lane, state);
                system.Evaluate(times[lane], state, slope);
                LaneLayout.Insert(slope, f, lane);
            }
        }
    }
}
