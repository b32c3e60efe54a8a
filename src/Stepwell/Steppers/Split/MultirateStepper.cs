using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.Split;

/// <summary>
/// The split-explicit methods: Wicker-Skamarock and the multirate infinitesimal GARK tables. Each stage evaluates the
/// slow part once, and subcycles the fast part under a forcing made of the slow values so far.
/// </summary>
internal sealed class MultirateStepper : Stepper
{
    // A number of substeps this little above a whole one is that but for rounding.
    private const double CountRounding = 1e-6;

    private readonly SplitSystem parts;
    private readonly MultirateStage[] stages;
    private readonly MultirateStage? embedded;
    private readonly Subcycle subcycle;
    private readonly SubstepControl substeps;
    private readonly AlignedArray[] slow, values;
    private readonly AlignedArray forcing, forcingChange, error, middle;
    private readonly double[] weights;
    private Memory memory;

    public MultirateStepper(SplitSystem parts, Method method)
        : base(parts.Whole)
    {
        (this.parts, Name, subcycle, substeps) = (parts, method.Name, new Subcycle(parts), new SubstepControl(parts));
        (stages, embedded) = MultirateStage.Of(method);
        StartingOrder = Math.Min(method.Order, (method as MultirateMethod)?.EmbeddedOrder ?? method.Order);
        Controller = new StepSizeController(StepSizeRule.Explicit);
        (slow, values) = (AlignedArray.Many(stages.Length, Context.Size), AlignedArray.Many(2, Context.Size));
        (forcing, forcingChange, weights) = (Context.NewVector(), Context.NewVector(), new double[stages.Length]);
        (error, middle) = (Context.NewVector(), IsDoubled ? Context.NewVector() : default);
    }

    public override string Name { get; }

    public override int StartingOrder { get; }

    public override int InterpolantDegree => 4;

    public override bool PrefersToLand => true;

    public override AlignedArray LastError => error;

    public override string? Warning => parts.Warning ?? substeps.Warning;

    /// <summary>The embedded formula shares the error of the user's substep, and cannot see it.</summary>
    private bool IsDoubled => !Context.IsFixedStep && (embedded is null || parts.Substep is not null);

    public override void Restart()
    {
        substeps.Restart();
        Controller.Restart();
    }

    public override void Reset()
    {
        substeps.Reset();
        Controller.Restart();
    }

    public override StepResult Attempt(double t, double h)
    {
        do
        {
            (memory, subcycle.Error) = (new Memory(t, h, substeps.CountFor(t, h)), 0);
            Reach(1, Context.End);
        }
        while (substeps.Review(h, memory.Substeps, subcycle.Error));

        return Context.IsFixedStep ? StepResult.Success : TestError(EstimateError(t, h), h, StartingOrder + 1);
    }

    public override void Accept()
    {
        substeps.Accept();
        ChooseNextStep(memory.Step);
    }

    /// <summary>No polynomial could follow the fast part, so the step is taken again, as far as θ.</summary>
    public override void Interpolate(double theta, AlignedArray y)
    {
        if (theta is 0 or 1)
        {
            Context.Space.Copy(theta == 0 ? Context.Start : Context.End, y);
            return;
        }

        Reach(theta, y);
    }

    /// <summary>The chord.</summary>
    public override void Sketch(double theta, AlignedArray y) =>
        Context.Space.Combine(y, [1 - theta, theta], [Context.Start, Context.End]);

    /// <summary>The result of two half steps less that of the last step, which was a fixed one.</summary>
    public AlignedArray DoublingError(AlignedArray result)
    {
        (double t, double h, int count) = memory;
        Take(t, h / 2, count, Context.Start, error);
        Take(t + (h / 2), h / 2, count, error, result);
        Context.Space.AddScaled(-1, Context.End, result);
        return result;
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync(error);
        substeps.Persist(archive);
    }

    /// <summary>
    /// Steps from the start to a fraction of the step; in two halves where that gives the error estimate.
    /// </summary>
    private void Reach(double theta, AlignedArray result)
    {
        (double t, double h, int count) = memory;
        if (IsDoubled)
        {
            Take(t, theta * h / 2, theta * count, Context.Start, middle);
            Take(t + (theta * h / 2), theta * h / 2, theta * count, middle, result);
        }
        else
        {
            Take(t, theta * h, theta * count, Context.Start, result);
        }
    }

    private void Take(double t, double h, double count, AlignedArray start, AlignedArray result)
    {
        (AlignedArray value, double node) = (start, 0);
        for (int i = 0; i < stages.Length; i++)
        {
            parts.SlowSlope(t + (node * h), value, slow[i]);
            AlignedArray next = i == stages.Length - 1 ? result : values[i % 2];
            Cross(stages[i], t, h, count, stages[i].From == 0 ? start : value, next);
            (value, node) = (next, stages[i].To);
        }
    }

    private void Cross(MultirateStage stage, double t, double h, double count, AlignedArray start, AlignedArray result)
    {
        double share = stage.To - stage.From;
        var force = new Forcing(
            Mix(stage.Constant, share, forcing), stage.IsFrozen ? null : Mix(stage.Linear, share, forcingChange));
        int ownCount = Math.Max(1, (int)Math.Ceiling((share * count) - CountRounding));
        subcycle.Advance(t + (stage.From * h), share * h, ownCount, start, force, result);
        Limit(t + (stage.To * h), result);
    }

    /// <summary>Σ row_j S_j / share, with no copy where that is the latest S itself.</summary>
    private AlignedArray Mix(double[] row, double share, AlignedArray result)
    {
        Span<double> scaled = weights.AsSpan(0, row.Length);
        for (int j = 0; j < row.Length; j++)
        {
            scaled[j] = row[j] / share;
        }

        if (scaled[^1] == 1 && !scaled[..^1].ContainsAnyExcept(0))
        {
            return slow[row.Length - 1];
        }

        Context.Space.Combine(result, scaled, slow);
        return result;
    }

    private double EstimateError(double t, double h)
    {
        double ofSubsteps = subcycle.Error;
        if (IsDoubled)
        {
            Take(t, h, memory.Substeps, Context.Start, error);
        }
        else
        {
            AlignedArray beforeLast = stages.Length == 1 ? Context.Start : values[(stages.Length - 2) % 2];
            Cross(embedded!, t, h, memory.Substeps, beforeLast, error);
        }

        Context.Space.AddScaled(-1, Context.End, error);
        return Math.Max(Context.Norm(error), ofSubsteps > 1 ? ofSubsteps : 0);
    }

    private readonly record struct Memory(double Time, double Step, int Substeps);
}
