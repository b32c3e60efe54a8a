using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Methods;
using Stepwell.Newton;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>
/// An implicit Runge-Kutta method of any shape (Hairer and Wanner, Solving ODEs II, IV.6 and IV.8). Its stages are
/// solved group by group: one at a time for a diagonally implicit table, all at once for a full one.
/// </summary>
internal sealed class ImplicitStepper : RungeKuttaStepper
{
    // In tolerances, and small as the slopes divide this error by the diagonal of A. Tuned on the problems in bench/.
    private const double NewtonTolerance = 0.02;

    private readonly StageGroup[] groups;
    private readonly StagePredictor[] predictors;
    private readonly Workspace?[] workspaceOf;
    private readonly List<Workspace> workspaces = [];
    private readonly StiffErrorChecks? checks;
    private readonly AlignedArray trend;
    private double step;

    private ImplicitStepper(Linearization jacobian, RungeKuttaMethod method, Tableau table, StageGroup[] groups)
        : base(jacobian.System, method.Name, table, Interpolant(method, table, groups), RuleFor(jacobian))
    {
        this.groups = groups;
        predictors = [.. table.C.Select((_, stage) => StagePredictor.For(table, groups, stage, Context.IsFixedStep))];
        workspaceOf = Array.ConvertAll(groups, group => group.IsExplicit ? null : WorkspaceFor(group, jacobian));
        if (!Context.IsFixedStep)
        {
            checks = new StiffErrorChecks(workspaces[table.IsDoubled ? 0 : ^1].Newton.RealMatrix);
            trend = Context.NewVector();
        }
    }

    public override bool PrefersToLand => true;

    public override ShiftedMatrix? Factors => checks?.Matrix;

    public static ImplicitStepper For(Linearization jacobian, RungeKuttaMethod method)
    {
        Tableau table = Tableau.For(method, jacobian.Context.IsFixedStep);
        StageGroup[] groups = StageGroup.Of(table);
        bool keepsConstraints = table.EndsOnLastStage
            && Array.TrueForAll(groups, group => group.Inverse is not null || (group.First == 0 && group.IsExplicit));
        return jacobian.System.Mass.IsSingular && !keepsConstraints
            ? throw StepperFactory.CannotKeepConstraints(method, "is not stiffly accurate with implicit stages")
            : new ImplicitStepper(jacobian, method, table, groups);
    }

    public override void Restart()
    {
        ForgetSteps();
        workspaces.ForEach(workspace => workspace.Newton.Restart());
    }

    public override void Reset()
    {
        ForgetSteps();
        workspaces.ForEach(workspace => workspace.Newton.Reset());
    }

    public override StepResult Attempt(double t, double h)
    {
        Open(t, step = h);
        for (int g = Table.StartsOnFirstStage ? 1 : 0; g < groups.Length; g++)
        {
            int first = groups[g].First;
            if (workspaceOf[g] is not { } workspace)
            {
                EvaluateStage(first, Table.A[first], Table.C[first], Context.End);
            }
            else if (Solve(groups[g], workspace, t, h) is not StepResult.Success and var failure)
            {
                Context.Space.Copy(workspace.Newton.Residual, Error);
                return Fail(failure, h);
            }
        }

        Close();
        return checks is null ? StepResult.Success : TestFilteredError(checks, h);
    }

    public override void Accept()
    {
        base.Accept();
        if (!Context.IsFixedStep)
        {
            Context.Space.Combine(trend, [1 / step, -1 / step], [Context.End, Context.Start]);
        }
    }

    public override double InterpolationError(double t, double h) => checks!.InterpolationError(this, t, h);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref step);
        archive.Sync(trend);
        workspaces.ForEach(workspace => workspace.Newton.Persist(archive));
    }

    /// <summary>
    /// The published interpolants of diagonally implicit methods are passed over: they neglect the stiff limit.
    /// </summary>
    private static DenseFormula Interpolant(RungeKuttaMethod method, Tableau table, StageGroup[] groups) =>
        (groups.Length == 1 ? method.Dense : null)
        ?? DenseOutput.FromValues(table, stage => !StageGroup.Holding(groups, stage).IsExplicit);

    private static StepSizeRule RuleFor(Linearization jacobian) =>
        StepSizeRule.Implicit(RenewalPolicy.KeepsFactors(jacobian));

    private void ForgetSteps()
    {
        base.Restart();
        trend.Span.Clear();
    }

    /// <summary>Groups with the same block share a solver, and so its factors.</summary>
    private Workspace WorkspaceFor(StageGroup group, Linearization jacobian)
    {
        if (workspaces.Find(known => known.Group.HasBlockOf(group)) is not { } workspace)
        {
            workspace = new Workspace(workspaces.Count == 0 ? jacobian : new Linearization(System), group);
            workspaces.Add(workspace);
        }

        return workspace;
    }

    private StepResult Solve(StageGroup group, Workspace work, double t, double h)
    {
        for (int i = 0; i < group.Count; i++)
        {
            Predict(predictors[group.First + i], h, work.Stack.Stage(work.Predicted, i), work.Changes[i]);
            work.Stack.Times[i] = t + (Table.C[group.First + i] * h);
        }

        double shift = 1 / (group.Count == 1 ? h * work.Group.Block[0][0] : h);
        var equation = new StageEquation(work.Stack.Times[^1], shift, work.Predicted, work.Offset);
        StepResult result = work.Newton.Solve(equation, work.Correction, work.Values, NewtonTolerance);
        if (result == StepResult.Success)
        {
            RecoverSlopes(group, work, h);
        }

        return result;
    }

    private void Predict(StagePredictor predictor, double h, AlignedArray guess, AlignedArray offset)
    {
        Sum(Context.Start, predictor.Guess, guess);
        Sum(default, predictor.Offset, offset);
        if (predictor.Trend != 0)
        {
            Context.Space.AddScaled(h * predictor.Trend, trend, guess);
            Context.Space.AddScaled(h * predictor.Trend, trend, offset);
        }
    }

    /// <summary>h K = Block⁻¹ (offset + d). Taking f instead would multiply what Newton has left by h J.</summary>
    private void RecoverSlopes(StageGroup group, Workspace work, double h)
    {
        work.Stack.Add(work.Offset, 1, work.Correction, work.Offset);
        Span<double> row = stackalloc double[group.Count];
        for (int i = 0; i < group.Count; i++)
        {
            int stage = group.First + i;
            if (group.Inverse is null)
            {
                EvaluateSlope(stage, Table.C[stage], work.Stack.Stage(work.Values, i));
                continue;
            }

            for (int j = 0; j < row.Length; j++)
            {
                row[j] = group.Inverse[i][j] / h;
            }

            Context.Space.Combine(Slopes[stage], row, work.Changes);
        }

        if (group.Count > 1)
        {
            Context.Space.Copy(work.Stack.Stage(work.Values, group.Count - 1), Context.End);
        }
    }

    private StepResult TestFilteredError(StiffErrorChecks stiff, double h)
    {
        // The true error of a stiffly accurate method falls with 1/|λ|, but its embedded formula's need not.
        Sum(default, Table.Error, Error);
        if (Table.EndsOnLastStage && !Table.IsDoubled)
        {
            stiff.Filter(Error);
        }

        return TestError(h);
    }

    /// <summary>The solver for one block of A, with the vectors of its equation.</summary>
    private sealed class Workspace
    {
        public Workspace(Linearization jacobian, StageGroup group)
        {
            Group = group;
            Stack = new StageStack(jacobian.System, group.Count == 1 ? [[1]] : group.Block);
            Newton = group.Count == 1 ? StageSolver.For(jacobian) : new DampedNewton(jacobian, Stack);
            (Predicted, Offset, Correction) = (Stack.NewVector(), Stack.NewVector(), Stack.NewVector());
            Values = group.Count == 1 ? jacobian.Context.End : Stack.NewVector();
            Changes = Stack.Stages(Offset);
        }

        public StageGroup Group { get; }

        public StageStack Stack { get; }

        public StageSolver Newton { get; }

        public AlignedArray Predicted { get; }

        public AlignedArray Offset { get; }

        /// <summary>The offset, stage by stage.</summary>
        public AlignedArray[] Changes { get; }

        public AlignedArray Correction { get; }

        public AlignedArray Values { get; }
    }
}
