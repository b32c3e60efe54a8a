using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Steppers;
using Stepwell.Steppers.Split;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Notices that fixed steps are unstable, whatever the method. Each time the state has doubled its distance from where
/// it began, it asks whether the equations or the steps have done that. It was the steps if their errors add up to a
/// good share of the distance, and the fastest motion of the state is large enough to hold those errors.
/// </summary>
/// <remarks>
/// The second test keeps out stiff or fast modes that are small: their defects are large, but do not add up. The
/// numbers were tuned on waves and on growing solutions, with a method of each family.
/// </remarks>
internal sealed class InstabilityWatch
{
    // The distance is measured after each of the first steps, and then after every few.
    private const int FirstSteps = 16, StepsBetweenLooks = 3;

    // Steady motion doubles the distance in the second half of the steps so far. Growth takes less than this share.
    private const double SteadyShare = 0.45;

    // If errors alone double the distance, they add up to ln 2 of it. This share is enough to blame them.
    private const double BlamedShare = 0.25;

    // A doubling that is blamed on the steps adds one to the evidence, and any other halves it.
    private const int EnoughEvidence = 2, MostEvidence = 5;

    // Differences are taken over these shares of the step and of the distance.
    private const double SlopeSpan = 1e-3, Reach = 1e-4;

    // Beyond this the squares in a norm may overflow, and the evidence stays as it is.
    private const double LongestDistance = 1e100;

    // From this cosine on, J only stretches a vector.
    private const double Parallel = 0.9;

    private readonly OdeProblem problem;
    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly VectorSpace space;
    private readonly Stepper stepper;
    private readonly AlignedArray origin, middle, slope, probe, image, work;
    private Memory memory;

    private InstabilityWatch(OdeProblem problem, OdeSystem system, Stepper stepper)
    {
        (this.problem, this.system, this.stepper) = (problem, system, stepper);
        (context, space) = (system.Context, system.Context.Space);
        (origin, middle) = (context.NewVector(), context.NewVector());
        (image, work) = (context.NewVector(), context.NewVector());
        (slope, probe) = (context.NewVector(), context.NewVector());
    }

    public string? Warning => memory.Evidence < EnoughEvidence ? null
        : Invariant($"The step looks unstable: from t = {memory.Since:G8} on, {problem.StateNames[memory.State]} ")
            + Invariant($"grows by the errors of {stepper.Name} and not by its equation, so the result is likely ")
            + "wrong. Shorten the step, or use a method that chooses its steps.";

    /// <summary>Null unless steps are fixed, and M is regular so that the states have slopes.</summary>
    public static InstabilityWatch? For(OdeProblem problem, OdeSystem system, Stepper stepper) =>
        system.Context.IsFixedStep && !system.Mass.IsSingular ? new(problem, system, stepper) : null;

    /// <summary>Starts from the state in the context's End.</summary>
    public void Begin()
    {
        memory = default;
        space.Copy(context.End, origin);
    }

    /// <summary>After a whole step from t to t + h.</summary>
    public void Look(double t, double h)
    {
        if (++memory.Steps > FirstSteps && memory.Steps % StepsBetweenLooks != 0)
        {
            return;
        }

        space.Combine(work, context.End, [-1], [origin]);
        double distance = Length(work);
        if (!(distance > 2 * memory.Distance && distance < LongestDistance))
        {
            return;
        }

        long steps = memory.Steps - memory.StepsAtDoubling;
        (memory.Distance, memory.StepsAtDoubling) = (distance, memory.Steps);
        bool isBlamed = steps < SteadyShare * memory.Steps && AreToBlame(t, h, steps);
        memory.Since = memory.Evidence == 0 ? t + h - (steps * h) : memory.Since;
        memory.Evidence = isBlamed ? Math.Min(memory.Evidence + 1, MostEvidence) : memory.Evidence / 2;
        memory.State = isBlamed ? Farthest() : memory.State;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(origin);
    }

    /// <summary>Whether so many steps like the last can have made the present distance by their errors.</summary>
    private bool AreToBlame(double t, double h, long steps)
    {
        (double time, AlignedArray y) = (t + h, context.End);
        double? rate = RateOfLargeMode(time, y, steps * h);
        if (rate is null && stepper is not MultirateStepper)
        {
            // An interpolant shows the error of a step in the stiff states, which the end may have damped.
            stepper.Interpolate(0.5, middle);
            (time, y) = (t + (h / 2), middle);
            rate = RateOfLargeMode(time, y, steps * h);
        }

        if (rate is null)
        {
            return false;
        }

        // Substeps follow what no polynomial could, so a defect would say nothing of their error.
        AlignedArray error = stepper is MultirateStepper multirate ? multirate.DoublingError(work) : Defect(t, h);
        Product(time, y, error, image);
        return steps * Math.Max(Length(error), Length(image) / rate.Value) > BlamedShare * memory.Distance;
    }

    /// <summary>
    /// h f(u) − du/dθ of the interpolant u in the middle of the step, which is about the step's error.
    /// </summary>
    private AlignedArray Defect(double t, double h)
    {
        stepper.Interpolate(0.5 - (SlopeSpan / 2), image);
        stepper.Interpolate(0.5 + (SlopeSpan / 2), work);
        space.Combine(probe, [0.5, 0.5], [image, work]);
        space.Combine(work, [-1 / SlopeSpan, 1 / SlopeSpan], [work, image]);
        Slope(t + (h / 2), probe, image);
        space.AddScaled(h, image, work);
        return work;
    }

    /// <summary>
    /// |λ| of the fastest mode in y if it is large, quick enough to have doubled, and not one that grows by itself.
    /// With its size a, the slope is λ a, and products with J give λ² a, λ³ a and λ⁴ a. An oscillation passes between
    /// states of different units, so λ comes from even powers, and a size from the larger of two phases.
    /// </summary>
    private double? RateOfLargeMode(double t, AlignedArray y, double duration)
    {
        Slope(t, y, slope);
        Product(t, y, slope, image);
        Product(t, y, image, work);
        (double second, double third) = (Length(image), Length(work));
        bool grows = Math.Sign(duration) * Cosine(image, work) > Parallel;
        Product(t, y, work, image);
        grows &= Math.Sign(duration) * Cosine(work, image) > Parallel;
        double rate = Math.Sqrt(Length(image) / second), size = Math.Max(second, third / rate) / (rate * rate);
        return !grows && rate * Math.Abs(duration) > BlamedShare && size > BlamedShare * memory.Distance ? rate : null;
    }

    /// <summary>
    /// M⁻¹ J x at y, by a difference. Its reach follows the distance: the tolerances mean nothing to a state
    /// that has run away.
    /// </summary>
    private void Product(double t, AlignedArray y, AlignedArray x, AlignedArray result)
    {
        double length = Length(x), reach = length > 0 ? Reach * memory.Distance / length : 1;
        space.Combine(probe, y, [reach], [x]);
        Slope(t, probe, result);
        space.Combine(result, [1 / reach, -1 / reach], [result, slope]);
    }

    private double Cosine(AlignedArray a, AlignedArray b) => space.Dot(a, b) / (Length(a) * Length(b));

    private void Slope(double t, AlignedArray y, AlignedArray result)
    {
        system.Evaluate(t, y, result);
        system.Mass.Solve(result);
    }

    private double Length(AlignedArray v) => Math.Sqrt(space.Dot(v, v));

    private int Farthest()
    {
        int farthest = 0;
        for (int i = 1; i < origin.Length; i++)
        {
            farthest = Distance(i) > Distance(farthest) ? i : farthest;
        }

        return farthest;

        double Distance(int state) => Math.Abs(context.End[state] - origin[state]);
    }

    private struct Memory
    {
        public long Steps, StepsAtDoubling;
        public double Distance, Since;
        public int Evidence, State;
    }
}
