using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Methods;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>
/// What explicit and implicit Runge-Kutta methods share: the slopes, their sums, and the interpolant.
/// </summary>
/// <remarks>
/// With a limiter L, a step is the plain method on z' = f(L(z)), and gives L(z). So the error estimate and the
/// interpolant are those of z, and a slope that is kept for the next step is that of the limited result.
/// </remarks>
internal abstract class RungeKuttaStepper : Stepper
{
    private readonly DenseFormula dense;
    private readonly double[] weights;
    private readonly AlignedArray stageValue;

    // First same as last (FSAL): the stage whose slope is f at the end of the step, or -1.
    private readonly int fsalStage;
    private Memory memory;

    protected RungeKuttaStepper(OdeSystem system, string name, Tableau table, DenseFormula dense, StepSizeRule rule)
        : base(system)
    {
        (Name, Table, this.dense) = (name, table, dense);
        Controller = new StepSizeController(table.LacksLocalExtrapolation ? rule.WithoutLocalExtrapolation() : rule);
        Slopes = AlignedArray.Many(dense.B.Length, Context.Size);
        weights = new double[Slopes.Length];
        (stageValue, Error) = (Context.NewVector(), Context.NewVector());
        fsalStage = FsalStage(table, dense);
    }

    public sealed override string Name { get; }

    public sealed override int StartingOrder => Table.ErrorExponent - 1;

    public sealed override int InterpolantDegree => dense.B[0].Length;

    public sealed override AlignedArray LastError => Error;

    public sealed override double TrueErrorShare => Table.LacksLocalExtrapolation ? 1 : base.TrueErrorShare;

    public sealed override AlignedArray StartSlope => Table.StartsOnFirstStage && Table.C[0] == 0 ? Slopes[0] : default;

    protected Tableau Table { get; }

    /// <summary>The K_i, which are derivatives of the state: M K_i = f.</summary>
    protected AlignedArray[] Slopes { get; }

    protected AlignedArray Error { get; }

    public override void Restart()
    {
        memory = default;
        Controller.Restart();
    }

    public override void Accept()
    {
        memory.HasFirstSlope = fsalStage >= 0 && (fsalStage < Table.Stages || memory.HasExtraStages);
        if (memory.HasFirstSlope)
        {
            (Slopes[0], Slopes[fsalStage]) = (Slopes[fsalStage], Slopes[0]);
        }

        ChooseNextStep(memory.Step);
    }

    public sealed override void Interpolate(double theta, AlignedArray y)
    {
        for (int k = 0; k < dense.ExtraC.Length && !memory.HasExtraStages; k++)
        {
            // No error test follows that would notice a NaN.
            long thrown = Context.Trials.Count;
            EvaluateStage(Table.Stages + k, dense.ExtraA[k], dense.ExtraC[k], stageValue);
            Context.Trials.ThrowIfAnySince(thrown);
        }

        memory.HasExtraStages = true;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = memory.Step * DenseOutput.Weight(dense.B[i], theta);
        }

        Context.Space.Combine(y, Context.Start, weights, Slopes);
        if (theta > 0)
        {
            Limit(memory.Time + (theta * memory.Step), y);
        }
    }

    /// <summary>
    /// Where the interpolant needs further stages: the cubic with the first and the last slope at its ends.
    /// </summary>
    public sealed override void Sketch(double theta, AlignedArray y)
    {
        if (dense.ExtraC.Length == 0 || memory.HasExtraStages)
        {
            Interpolate(theta, y);
            return;
        }

        double rest = 1 - theta, ofEnd = theta * theta * (1 + (2 * rest)), h = memory.Step;
        Context.Space.Combine(y, [-1, 1], [Context.Start, Context.End]);
        Context.Space.Combine(
            y,
            Context.Start,
            [ofEnd, h * theta * rest * rest, -h * theta * theta * rest],
            [y, Slopes[0], Slopes[Table.Stages - 1]]);
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync(Slopes);
        archive.Sync(Error);
    }

    /// <summary>Starts an attempt, with the slope at the start if the table uses it.</summary>
    protected void Open(double t, double h)
    {
        (memory.Time, memory.Step, memory.HasExtraStages) = (t, h, false);
        if (Table.StartsOnFirstStage && !memory.HasFirstSlope)
        {
            EvaluateSlope(0, Table.C[0], Context.Start);
            memory.HasFirstSlope = true;
        }
    }

    /// <summary>Computes a stage that depends on earlier ones alone, and leaves its value in y.</summary>
    protected void EvaluateStage(int stage, double[] row, double node, AlignedArray y)
    {
        Sum(Context.Start, row.AsSpan(0, stage), y);
        Limit(memory.Time + (node * memory.Step), y);
        EvaluateSlope(stage, node, y);
    }

    protected void EvaluateSlope(int stage, double node, AlignedArray y)
    {
        System.Evaluate(memory.Time + (node * memory.Step), y, Slopes[stage]);
        System.Mass.Solve(Slopes[stage]);
    }

    /// <summary>result = start + h Σ row_j K_j; the start may be left out.</summary>
    protected void Sum(AlignedArray start, ReadOnlySpan<double> row, AlignedArray result)
    {
        for (int j = 0; j < row.Length; j++)
        {
            weights[j] = memory.Step * row[j];
        }

        Context.Space.Combine(result, start, weights.AsSpan(0, row.Length), Slopes);
    }

    /// <summary>Forms y1, unless the last stage has left it in End.</summary>
    protected void Close()
    {
        if (!Table.EndsOnLastStage)
        {
            Sum(Context.Start, Table.B, Context.End);
            Limit(memory.Time + memory.Step, Context.End);
        }
    }

    protected StepResult TestError(double h) => TestError(Context.Norm(Error), h, Table.ErrorExponent);

    private static int FsalStage(Tableau table, DenseFormula dense)
    {
        if (!table.StartsOnFirstStage)
        {
            return -1;
        }

        if (table.EndsOnLastStage)
        {
            return table.Stages - 1;
        }

        int extra = Array.FindIndex(
            dense.ExtraA, row => row.AsSpan().StartsWith(table.B) && row.Sum() == table.B.Sum());
        return extra < 0 ? -1 : table.Stages + extra;
    }

    private struct Memory
    {
        public double Time, Step;
        public bool HasFirstSlope, HasExtraStages;
    }
}
