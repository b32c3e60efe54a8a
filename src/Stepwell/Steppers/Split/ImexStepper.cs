using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Steppers.RungeKutta;
using Stepwell.Systems;

namespace Stepwell.Steppers.Split;

/// <summary>
/// An additive Runge-Kutta pair (Ascher, Ruuth and Spiteri 1997; Kennedy and Carpenter 2003):
/// Y_i = y0 + h Σ_{j&lt;i} AE_ij slow(Y_j) + h Σ_{j≤i} AI_ij fast(Y_j).
/// </summary>
internal sealed class ImexStepper : Stepper
{
    // Two places in the step for the defect of the interpolant, which vanishes at the nodes of a table.
    private const double EarlyProbe = 0.18, LateProbe = 0.56;

    private readonly SplitSystem parts;
    private readonly ImexTableau table;
    private readonly InterpolantCheck? interpolant;
    private readonly AlignedArray[] slopes;
    private readonly AlignedArray known, error;
    private readonly double[] weights;
    private double start, step;

    public ImexStepper(SplitSystem parts, ImexMethod method)
        : base(parts.Whole)
    {
        (this.parts, Name, table) = (parts, method.Name, new ImexTableau(method, Context.IsFixedStep));
        Solver = new FastStages(parts.Fast!);
        bool keepsFactors = RenewalPolicy.KeepsFactors(Solver.Matrix.Jacobian);
        Controller = new StepSizeController(StepSizeRule.Implicit(keepsFactors));
        slopes = Array.ConvertAll(table.IsUsed, isUsed => isUsed ? Context.NewVector() : default);
        (known, error, weights) = (Context.NewVector(), Context.NewVector(), new double[slopes.Length]);
        if (!Context.IsFixedStep)
        {
            interpolant = new InterpolantCheck(parts.Whole);
        }
    }

    public override string Name { get; }

    public override int StartingOrder => table.ErrorExponent - 1;

    public override int InterpolantDegree => Math.Max(table.Dense[0].Length, table.Dense[^1].Length);

    public override bool PrefersToLand => true;

    public override ShiftedMatrix Factors => Solver.Matrix;

    public override AlignedArray LastError => error;

    public override string? Warning => parts.Warning;

    public FastStages Solver { get; }

    public override void Restart()
    {
        Solver.Restart();
        Controller.Restart();
    }

    public override void Reset()
    {
        Solver.Reset();
        Controller.Restart();
    }

    public override StepResult Attempt(double t, double h)
    {
        (start, step) = (t, h);
        Solver.Guess(Context.Start, Context.End);
        for (int stage = 0; stage < table.Stages; stage++)
        {
            if (TakeStage(stage, t, h) is not StepResult.Success and var failure)
            {
                Context.Space.Copy(Solver.Residual, error);
                return Fail(failure, h);
            }
        }

        Sum(Context.Start, table.Result, Context.End);
        Limit(t + h, Context.End);
        return Context.IsFixedStep ? StepResult.Success : TestError(EstimateError(), h, table.ErrorExponent);
    }

    public override void Accept() => ChooseNextStep(step);

    public override void Interpolate(double theta, AlignedArray y)
    {
        InterpolateUnlimited(theta, y);
        if (theta > 0)
        {
            Limit(start + (theta * step), y);
        }
    }

    public override void InterpolateUnlimited(double theta, AlignedArray y)
    {
        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = DenseOutput.Weight(table.Dense[j], theta);
        }

        Sum(Context.Start, weights, y);
    }

    public override double InterpolationError(double t, double h) => Math.Max(
        interpolant!.Error(this, Solver.Matrix, t, h, EarlyProbe),
        interpolant.Error(this, Solver.Matrix, t, h, LateProbe));

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref start);
        archive.Sync(ref step);
        archive.Sync(slopes);
        archive.Sync(error);
        Solver.Persist(archive);
    }

    private StepResult TakeStage(int stage, double t, double h)
    {
        (double diagonal, int fast) = (table.Diagonal[table.Stages + stage], table.Stages + stage);
        AlignedArray value = stage == 0 ? Context.Start : Sum(Context.Start, table.Known[stage], known);
        double time = t + (table.Fast.C[stage] * h);
        if (diagonal != 0)
        {
            // The slope is recovered from the stage. Taking f instead would multiply what the solve has left by h J.
            AlignedArray change = table.IsUsed[fast] ? slopes[fast] : error;
            if (Solver.Solve(time, diagonal * h, value, Context.End, change) is not StepResult.Success and var failure)
            {
                return failure;
            }

            value = Context.End;
        }

        // A solved stage keeps its fast slope, for the same reason: h J would multiply what the limiter changes.
        if (!table.IsStart[stage])
        {
            Limit(time, value);
        }

        if (diagonal == 0 && table.IsUsed[fast])
        {
            parts.FastSlope(time, value, slopes[fast]);
        }

        if (table.IsUsed[stage])
        {
            parts.SlowSlope(t + (table.Slow.C[stage] * h), value, slopes[stage]);
        }

        return StepResult.Success;
    }

    /// <summary>It is not filtered: the slow terms after the last solve leave a true error in stiff states.</summary>
    private double EstimateError() => Context.Norm(Sum(default, table.Error, error));

    /// <summary>
    /// result = origin + h Σ row_j K_j, where a solved stage holds h AI_jj K_j. The origin may be left out.
    /// </summary>
    private AlignedArray Sum(AlignedArray origin, double[] row, AlignedArray result)
    {
        for (int j = 0; j < row.Length; j++)
        {
            weights[j] = row[j] * (table.Diagonal[j] == 0 ? step : 1 / table.Diagonal[j]);
        }

        Context.Space.Combine(result, origin, weights, slopes);
        return result;
    }
}
