using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>One thread's lanes. All take a step together, and one whose member has ended gets the next.</summary>
internal sealed unsafe class LaneLoop
{
    private readonly LaneStepper stepper;
    private readonly Lane[] lanes;
    private readonly Soloist soloist;
    private readonly CancellationToken cancellation;
    private readonly AlignedArray sizes = new(Hardware.Width), speeds = new(Hardware.Width);
    private readonly AlignedArray residuals = new(Hardware.Width);
    private readonly bool[] leaves = new bool[Hardware.Width];
    private Counters counters;

    public LaneLoop(LanePlan plan, Soloist soloist)
    {
        (stepper, this.soloist, cancellation) = (LaneStepper.Widest(plan), soloist, plan.Options.CancellationToken);
        lanes = [.. Enumerable.Range(0, Hardware.Width).Select(number => new Lane(number, stepper))];
    }

    /// <summary>Solves members until none is left, and returns the work done in lanes.</summary>
    public Counters Run(Roster roster)
    {
        counters = default;
        Array.ForEach(lanes, lane => lane.IsOccupied = false);
        while (Refill(roster))
        {
            PlanSteps();
            stepper.Attempt();
            JudgeSteps();
            stepper.Advance();
            CloseSteps(roster);
        }

        counters.JacobianEvaluations = counters.Factorizations = counters.Steps + counters.RejectedSteps;
        counters.RhsEvaluations = counters.Factorizations * stepper.Plan.Method.Stages;
        return counters;
    }

    /// <summary>False once all lanes are empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Refill(Roster roster)
    {
        bool isBusy = false;
        foreach (Lane lane in lanes)
        {
            while (!lane.IsOccupied && roster.TryTake(lane.Member))
            {
                lane.IsOccupied = lane.Begin(roster);
                if (!lane.IsOccupied)
                {
                    soloist.Solve(roster, lane.Member.Index);
                }
            }

            isBusy |= lane.IsOccupied;
        }

        return isBusy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlanSteps()
    {
        stepper.Open();
        bool isMeasured = false;
        for (int k = 0; k < lanes.Length; k++)
        {
            if (lanes[k] is { IsOccupied: true, NeedsFirstStep: true })
            {
                if (!isMeasured)
                {
                    stepper.Measure(sizes.Pointer, speeds.Pointer);
                    isMeasured = true;
                }

                lanes[k].GuessFirstStep(sizes[k], speeds[k]);
            }

            if (lanes[k].IsOccupied)
            {
                lanes[k].PlanStep();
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
                stepper.Start.CopyLaneTo(k, stepper.End);
                continue;
            }

            bool isDue = lane.PivotCheckIsDue;
            if (isDue && !isChecked)
            {
                stepper.CheckPivots(residuals.Pointer);
                isChecked = true;
            }

            leaves[k] = (isDue && residuals[k] > PivotCheck.LargestResidual) || !lane.Judge();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CloseSteps(Roster roster)
    {
        bool isCancelled = cancellation.IsCancellationRequested;
        for (int k = 0; k < lanes.Length; k++)
        {
            Lane lane = lanes[k];
            if (lane.IsOccupied && (isCancelled || leaves[k] || (lane.HasArrived && !lane.Arrive(roster))))
            {
                Vacate(lane);
                soloist.Solve(roster, lane.Member.Index);
            }
            else if (lane.IsOccupied && lane.IsOver)
            {
                Vacate(lane);
                roster.Finish(lane.Member.Index, lane.Member.State, lane.Wanted);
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
