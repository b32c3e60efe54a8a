using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// One lane's last attempt, as the guards read it. What the lanes have computed together says whether the guards need
/// to look at all; only then is the step copied out of its lane, into the member's own context.
/// </summary>
internal sealed class LaneAttempt : AttemptedStep, IStepMatrix
{
    private readonly int lane;
    private readonly LanePlan plan;
    private readonly MemberStepper stepper;
    private readonly SolveContext context;
    private readonly WatchedNodes watched;
    private readonly TermEnclosure? sharpArguments;
    private readonly AlignedArray error;
    private readonly int[] pivotOf;
    private readonly double[] weights;
    private readonly double inverseGamma;

    public LaneAttempt(int lane, LanePlan plan, MemberStepper stepper, OdeSystem system)
    {
        (this.lane, this.plan, this.stepper) = (lane, plan, stepper);
        (context, watched) = (system.Context, plan.Watched);
        Guards = new Guards(plan.Problem, system, matrix: this, hasStageLanes: false)
        {
            Branch = BranchGuard.For(system, () => JacobianSource.For(system)),
        };
        sharpArguments = plan.Model.SharpArguments is { } sharp ? new TermEnclosure(sharp.Terms) : null;
        error = context.NewVector();
        weights = new double[plan.Method.Stages];
        stepper.Absolute.Put(lane, context.Scale.Absolute);
        inverseGamma = 1 / plan.Method.Gamma;
        pivotOf = new int[context.Size];
        for (int k = 0; k < pivotOf.Length; k++)
        {
            pivotOf[plan.Kernels.Lu.PivotColumns[k]] = k;
        }
    }

    public Guards Guards { get; }

    public override IStepMatrix Matrix => this;

    public override AlignedArray Error
    {
        get
        {
            for (int i = 0; i < error.Length; i++)
            {
                error[i] = stepper.Stage(weights.Length - 1, i, lane);
            }

            return error;
        }
    }

    public double Shift => 1 / (plan.Method.Gamma * Length);

    public MatrixStructure Structure => plan.Structure;

    public int DeterminantSign => 0;

    public bool HasDiagonalPivots => plan.Structure.StaticLu!.IsSymmetricOrder;

    public bool AllPivotsArePositive => stepper.LeastPivots[lane] > 0;

    /// <summary>Whether any guard could have something to say. If none has, the step is counted.</summary>
    public bool NeedsReview
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (watched.FirstOfArguments > watched.FirstRadicand && !IsWithinDomainAndResolved())
            || Guards.Branch is not null || stepper.Clearances[lane] < 0
            || (Guards.WatchesGrowth && !AllPivotsArePositive) || !Guards.TryPass(stepper.Steps[lane], inverseGamma);
    }

    public bool IsPivotPositive(int state) => stepper.System.Factors[pivotOf[state], lane] > 0;

    public double JacobianEntry(int position) => stepper.System.Jacobian[position, lane];

    public override void Evaluate(double t, AlignedArray y, AlignedArray f) => stepper.Evaluate(lane, t, y, f);

    public override void EvaluateJacobian(AlignedArray values) => stepper.System.Jacobian.Take(lane, values);

    public override bool TrySolve(AlignedArray b)
    {
        stepper.Solve(lane, b);
        return true;
    }

    public override void Sketch(double theta, AlignedArray y)
    {
        plan.Interpolant!.Weights(theta, weights);
        for (int i = 0; i < y.Length; i++)
        {
            double sum = context.Start[i];
            for (int j = 0; j < weights.Length; j++)
            {
                sum += weights[j] * stepper.Stage(j, i, lane);
            }

            y[i] = sum;
        }
    }

    /// <summary>Asks the guards, and carries out a repair that they want.</summary>
    public Verdict Review()
    {
        CopyOut();
        Verdict verdict = Guards.Review(this);
        if (verdict.Ruling == Ruling.RepairStart)
        {
            Guards.RepairStart(context.Start);
            stepper.Start.Put(lane, context.Start);
        }

        ShareFloors();
        return verdict;
    }

    /// <summary>After a failed error test: whether the same step is worth another attempt, with new weights.</summary>
    public bool IsWorthRepeating()
    {
        CopyOut();
        bool repeats = Guards.AfterFailure(this);
        ShareFloors();
        return repeats;
    }

    /// <summary>Gives the lane what the guards now ask of each state.</summary>
    public void ShareFloors()
    {
        if (context.Scale.HasAutomatic)
        {
            stepper.Absolute.Put(lane, context.Scale.Absolute);
        }

        stepper.SeedFloors.Put(lane, context.Scale.SeedFloors);
        for (int i = 0; i < pivotOf.Length; i++)
        {
            stepper.Floors[i, lane] = Guards.Bounds.Floor(i);
        }
    }

    /// <summary>Whether the argument of every searched jump has kept clear of the ends of its side.</summary>
    public bool StaysClearOfJumps()
    {
        for (int k = 0; k < watched.Jumps.Length; k++)
        {
            if (!double.IsFinite(stepper.Watched[k, lane]) || !IsOnItsSide(k, watched.Range(stepper, k, lane)))
            {
                return false;
            }
        }

        if (sharpArguments is null || Resolves(sharpArguments, watched.FirstOfArguments, watched.Nodes.Length))
        {
            return true;
        }

        sharpArguments.Enclose();
        foreach ((int k, int slot) in sharpArguments.Terms.Formulas)
        {
            if (sharpArguments.Hidden(slot) > 0 && !IsOnItsSide(k, sharpArguments.Range(slot)))
            {
                return false;
            }
        }

        return true;
    }

    private void CopyOut()
    {
        stepper.Start.Take(lane, context.Start);
        stepper.End.Take(lane, context.End);
        stepper.Weights.Take(lane, context.Weights);
    }

    private bool IsOnItsSide(int k, Interval argument) =>
        watched.Jumps[k].Jump.Holds(argument, context.Bindings.Switches[watched.Jumps[k].Switch]);

    private bool IsWithinDomainAndResolved()
    {
        bool isWithin = true;
        for (int k = watched.FirstRadicand; k < watched.FirstOfEquations; k++)
        {
            isWithin &= Guards.Domain!.Admits(k - watched.FirstRadicand, stepper.Watched[k, lane]);
        }

        return isWithin && (Guards.Resolution is not { } guard
            || Resolves(guard.Enclosure, watched.FirstOfEquations, watched.FirstOfArguments));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Resolves(TermEnclosure enclosure, int first, int end)
    {
        for (int k = first; k < end; k++)
        {
            enclosure.Input(k - first) = watched.Range(stepper, k, lane);
        }

        return enclosure.IsResolved();
    }
}
