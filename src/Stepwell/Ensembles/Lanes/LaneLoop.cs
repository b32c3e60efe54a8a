using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>One thread's lanes. All take a step together, and one whose member has ended gets the next.</summary>
internal sealed class LaneLoop
{
    private readonly LanePlan plan;
    private readonly MemberStepper stepper;
    private readonly Lane[] lanes;
    private readonly ScalarFallback fallback;
    private readonly CancellationToken cancellation;
    private readonly AlignedArray sizes = new(Hardware.Width), speeds = new(Hardware.Width);
    private readonly AlignedArray probes = new(Hardware.Width), changes = new(Hardware.Width);
    private readonly int[] nonNegative;
    private readonly AlignedArray residuals = new(Hardware.Width);
    private readonly bool[] leaves = new bool[Hardware.Width];
    private Counters counters;

    public LaneLoop(LanePlan plan, ScalarFallback fallback)
    {
        (this.plan, this.fallback, cancellation) = (plan, fallback, plan.Options.CancellationToken);
        stepper = MemberStepper.Widest(plan.Kernels, plan.Method, plan.Options.Compilation!.Value);
        stepper.Errors = plan.Options.EstimatesError ? LaneEstimate.CreateErrors(plan) : null;
        nonNegative = [.. plan.Problem.NonNegative];
        lanes = [.. Enumerable.Range(0, Hardware.Width).Select(number => new Lane(number, plan, stepper))];
    }

    /// <summary>Solves members until none is left, and returns the work done in lanes.</summary>
    public Counters Run(WorkQueue queue)
    {
        counters = default;
        Array.ForEach(lanes, lane => lane.IsOccupied = false);
        while (Refill(queue))
        {
            PlanSteps();
            stepper.Attempt();
            JudgeSteps();
            stepper.Advance(nonNegative);
            CloseSteps(queue);
        }

        counters.JacobianEvaluations = counters.Factorizations = counters.Steps + counters.RejectedSteps;
        counters.RhsEvaluations = counters.Factorizations * plan.Method.Stages;
        return counters;
    }

    /// <summary>False once all lanes are empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Refill(WorkQueue queue)
    {
        bool isBusy = false;
        foreach (Lane lane in lanes)
        {
            while (!lane.IsOccupied && queue.TryTake(lane.Member))
            {
                lane.IsOccupied = lane.Begin(queue);
                if (!lane.IsOccupied)
                {
                    fallback.Solve(queue, lane.Member.Index);
                }
            }

            isBusy |= lane.IsOccupied;
        }

        return isBusy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlanSteps()
    {
        ErrorScale scale = lanes[0].Member.System.Context.Scale;
        stepper.Open(scale.Relative, scale.SeedAccuracy);
        if (Array.Exists(lanes, static lane => lane is { IsOccupied: true, NeedsFirstStep: true }))
        {
            GuessFirstSteps();
        }

        foreach (Lane lane in lanes)
        {
            if (lane.IsOccupied)
            {
                lane.PlanStep();
            }
        }
    }

    private void GuessFirstSteps()
    {
        stepper.Measure(sizes, speeds);
        for (int k = 0; k < lanes.Length; k++)
        {
            probes[k] = lanes[k].IsOccupied ? lanes[k].ProbeLength(sizes[k], speeds[k]) : 0;
        }

        stepper.Probe(probes, changes);
        for (int k = 0; k < lanes.Length; k++)
        {
            if (lanes[k] is { IsOccupied: true, NeedsFirstStep: true })
            {
                lanes[k].GuessFirstStep(probes[k], speeds[k], changes[k]);
            }
        }
    }

    /// <summary>
    /// A pivot check counts only for the lanes whose turn it is, so that none depends on its neighbours.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void JudgeSteps()
    {
        bool isChecked = false;
        for (int k = 0; k < lanes.Length; k++)
        {
            Lane lane = lanes[k];
            if (!lane.IsOccupied)
            {
                // An empty lane repeats its last step, so that it cannot run off to numbers that are slow.
                stepper.Hold(k);
                continue;
            }

            bool isDue = lane.PivotCheckIsDue;
            if (isDue && !isChecked)
            {
                stepper.CheckPivots(residuals);
                isChecked = true;
            }

            leaves[k] = (isDue && residuals[k] > PivotCheck.LargestResidual) || !lane.Judge();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CloseSteps(WorkQueue queue)
    {
        bool isCancelled = cancellation.IsCancellationRequested;
        for (int k = 0; k < lanes.Length; k++)
        {
            Lane lane = lanes[k];
            if (lane.IsOccupied && (isCancelled || leaves[k] || (lane.HasArrived && !lane.Arrive(queue))))
            {
                Vacate(lane);
                fallback.Solve(queue, lane.Member.Index);
            }
            else if (lane.IsOccupied && lane.IsOver)
            {
                Vacate(lane);
                queue.Assess(lane.Member.Index, lane.EstimatedError, warning: null);
                queue.Finish(lane.Member.Index, lane.Member.State, lane.Wanted);
            }
        }
    }

    private void Vacate(Lane lane)
    {
        lane.IsOccupied = false;
        counters.Steps += lane.Work.Steps;
        counters.RejectedSteps += lane.Work.Rejections;
    }
}
