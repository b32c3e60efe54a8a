using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// Attempts a step from the context's Start to its End, and interpolates inside it. Time, output, events and
/// failure belong to the integrator.
/// </summary>
/// <remarks>
/// The calls come as Restart, then Attempt until one is kept, Interpolate any number of times, Accept, and Attempt
/// again. The integrator may turn down a successful attempt, and then attempts again without Accept. With fixed
/// steps there is no error test and no retry.
/// </remarks>
internal abstract class Stepper(OdeSystem system)
{
    /// <summary>
    /// The <see cref="TrueErrorShare"/> of a pair whose orders differ by one, and of any interpolant.
    /// </summary>
    public const double UsualErrorShare = 0.25;

    private readonly StateChange? limiter = system.Context.Options.StageLimiter;
    private StepSizeController controller;

    /// <summary>What the statistics call it.</summary>
    public abstract string Name { get; }

    /// <summary>
    /// The q of an error estimate O(h^(q+1)) right after a restart, from which the first step is guessed.
    /// </summary>
    public abstract int StartingOrder { get; }

    /// <summary>The degree of <see cref="Interpolate"/> as a polynomial in θ, or of one that is as good.</summary>
    public abstract int InterpolantDegree { get; }

    /// <summary>The signed step to try after a failed attempt or an <see cref="Accept"/>.</summary>
    public double NextStep { get; protected set; }

    /// <summary>
    /// Whether the ends of its steps are so much better than its interpolant that it should stop at rows.
    /// </summary>
    public virtual bool PrefersToLand => false;

    /// <summary>Whether stability, not accuracy, has been limiting the step.</summary>
    public virtual bool IsHeldBackByStability => false;

    /// <summary>Something for the user to know about how it treats the problem, or null.</summary>
    public virtual string? Warning => null;

    /// <summary>The real matrix shift·M − J that the last attempt solved with; null if it had none.</summary>
    public virtual ShiftedMatrix? Factors => null;

    /// <summary>The stages of the last attempt, if it has them side by side.</summary>
    public virtual StageLanes Stages => default;

    /// <summary>The last error estimate or Newton increment, to find the state to blame for a failure.</summary>
    public abstract AlignedArray LastError { get; }

    /// <summary>The stepper that took the last step, where this one only chooses between others.</summary>
    public virtual Stepper Active => this;

    /// <summary>
    /// The true error of the last step as a multiple of <see cref="LastError"/>, which is mostly that of a formula of
    /// lower order. The shares were measured on the problems in bench/.
    /// </summary>
    public virtual double TrueErrorShare => UsualErrorShare;

    /// <summary>
    /// The steps over which the estimate of the true error is carried at once. Two have the start of the second, where
    /// J is known, in their middle.
    /// </summary>
    public virtual int StepsPerCarry => 2;

    /// <summary>Whether <see cref="LastError"/> is an error estimate with fixed steps too.</summary>
    public virtual bool EstimatesFixedSteps => false;

    /// <summary>M⁻¹ f at the start of the last step, if that was evaluated; otherwise empty.</summary>
    public virtual AlignedArray StartSlope => default;

    protected OdeSystem System { get; } = system;

    protected SolveContext Context { get; } = system.Context;

    /// <summary>A stepper with error control gives it a rule in its constructor.</summary>
    protected ref StepSizeController Controller => ref controller;

    /// <summary>Forgets the past solution, because the state or the equations have jumped.</summary>
    public abstract void Restart();

    /// <summary>Forgets everything, so that a new run gives the bits of the first.</summary>
    public virtual void Reset() => Restart();

    /// <summary>Steps from t to t + h; h is negative in a backward run. f is asked only within the step.</summary>
    public abstract StepResult Attempt(double t, double h);

    /// <summary>A guard has turned down the last attempt, so the step after the retry is not to grow.</summary>
    public virtual void Overrule() => controller.NoteFailure();

    /// <summary>Keeps the last attempt. Start and End are still the two ends of that step.</summary>
    public abstract void Accept();

    /// <summary>The solution at t + θ h of the last successful attempt.</summary>
    public abstract void Interpolate(double theta, AlignedArray y);

    /// <summary>The same before the host's limiter, for a stepper that checks the slope of its interpolant.</summary>
    public virtual void InterpolateUnlimited(double theta, AlignedArray y) => Interpolate(theta, y);

    /// <summary>The same roughly, where that is much cheaper. It asks for no further value of f.</summary>
    public virtual void Sketch(double theta, AlignedArray y) => Interpolate(theta, y);

    /// <summary>
    /// The error of the interpolant, in tolerances, as far as the step's own estimate misses it: a stiff or algebraic
    /// state can be exact at the ends of a step of any length.
    /// </summary>
    public virtual double InterpolationError(double t, double h) => 0;

    /// <summary>As <see cref="TrueErrorShare"/>, for the interpolant at θ.</summary>
    public double InterpolantErrorShare(double theta) =>
        Math.Max(TrueErrorShare, UsualErrorShare) * Math.Min(1, 4 * theta);

    /// <summary>
    /// Carries a small change of the state through the last step, of length h, and adds the step's true error to it.
    /// Also gives the slope at the end, unless that array is empty. False if the method has no way of its own to do
    /// this.
    /// </summary>
    public virtual bool TryCarry(in AlignedArray change, in AlignedArray endSlope, double h) => false;

    /// <summary>Saves or restores all that the last attempt's interpolant and the next steps depend on.</summary>
    public virtual void Persist(Archive archive)
    {
        NextStep = archive.Sync(NextStep);
        archive.Sync(ref controller);
    }

    /// <summary>Lets the host's limiter, if there is one, change a value that stands for the solution at t.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Limit(double t, in AlignedArray y) => limiter?.Invoke(t, y);

    /// <summary>Ends an attempt of h that never came to its error test.</summary>
    protected StepResult Fail(StepResult reason, double h)
    {
        NextStep = controller.AfterFailure(h);
        return reason;
    }

    /// <summary>Ends an attempt of h by the test of its error, which is in tolerances and O(h^exponent).</summary>
    protected StepResult TestError(double error, double h, int exponent)
    {
        if (controller.Passes(error, h, exponent))
        {
            return StepResult.Success;
        }

        NextStep = controller.AfterRejection();
        return double.IsFinite(error) ? StepResult.ErrorTooLarge : StepResult.NotFinite;
    }

    /// <summary>Sets the step that follows an accepted one of h.</summary>
    protected void ChooseNextStep(double h) => NextStep = Context.IsFixedStep ? h : controller.AfterAcceptance();
}
