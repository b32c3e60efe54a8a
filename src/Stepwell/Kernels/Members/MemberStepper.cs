using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// A step of a Rosenbrock method with a member of an ensemble in every lane, each from its own time and of its own
/// length. It is arithmetic alone: it leaves what the decisions about each step need, and takes none.
/// </summary>
internal abstract class MemberStepper
{
    protected MemberStepper(MemberKernels kernels, RosenbrockMethod method, Compilation compilation)
    {
        (Kernels, Method) = (kernels, method);
        System = new MemberSystem(kernels, compilation);
        (Start, End, Weights) = (NewVector(), NewVector(), NewVector());
        (Absolute, SeedFloors, Floors) = (NewVector(), NewVector(), NewVector());
        (Watched, Lowest, Highest) = (new(kernels.Watched), new(kernels.Watched), new(kernels.Watched));
        Steps.Span.Fill(1);
    }

    public MemberKernels Kernels { get; }

    public RosenbrockMethod Method { get; }

    public MemberSystem System { get; }

    /// <summary>The true errors, which each attempt carries along; null where they are not wanted.</summary>
    public MemberErrors? Errors { get; set; }

    public MemberArray Start { get; private set; }

    public MemberArray End { get; private set; }

    /// <summary>The reciprocal tolerances at the start.</summary>
    public MemberArray Weights { get; }

    public MemberArray Absolute { get; }

    /// <summary>The tolerance of each state at zero.</summary>
    public MemberArray SeedFloors { get; }

    /// <summary>What the <see cref="Clearances"/> are measured from.</summary>
    public MemberArray Floors { get; }

    /// <summary>The watched nodes at the end of the step.</summary>
    public MemberArray Watched { get; }

    /// <summary>With <see cref="Highest"/>, their ranges over the stages and both ends of the step.</summary>
    public MemberArray Lowest { get; }

    public MemberArray Highest { get; }

    public AlignedArray Times { get; } = new(Hardware.Width);

    public AlignedArray Steps { get; } = new(Hardware.Width);

    /// <summary>
    /// The factor on each step that would just meet the tolerance, for an error of size h⁴: stiff problems bring every
    /// Rodas method near that order, and square roots are cheap. NaN if the end is not finite.
    /// </summary>
    public AlignedArray Headrooms { get; } = new(Hardware.Width);

    /// <summary>The least reciprocal pivot of each lane.</summary>
    public AlignedArray LeastPivots { get; } = new(Hardware.Width);

    /// <summary>The largest size of a reciprocal pivot.</summary>
    public AlignedArray MostPivots { get; } = new(Hardware.Width);

    /// <summary>How far each lane's end is above its floors; negative if it is below one.</summary>
    public AlignedArray Clearances { get; } = new(Hardware.Width);

    public static MemberStepper Widest(MemberKernels kernels, RosenbrockMethod method, Compilation compilation) =>
        Hardware.Width switch
        {
            8 => new MemberStepper<Lanes8>(kernels, method, compilation),
            4 => new MemberStepper<Lanes4>(kernels, method, compilation),
            2 => new MemberStepper<Lanes2>(kernels, method, compilation),
            _ => new MemberStepper<Lanes1>(kernels, method, compilation),
        };

    /// <summary>
    /// Takes up the lanes' parameters and starts: weights = 1 / (min(absolute, floors + digits·|y|) + relative·|y|).
    /// </summary>
    public abstract void Open(double relative, double digits);

    /// <summary>The sizes of y and of f at the start, in tolerances.</summary>
    public abstract void Measure(AlignedArray sizes, AlignedArray speeds);

    /// <summary>
    /// After <see cref="Measure"/>: by how many tolerances f changes over an Euler step in each lane.
    /// </summary>
    public abstract void Probe(AlignedArray lengths, AlignedArray changes);

    public abstract void Attempt();

    /// <summary>The residual that the factors leave on a test system, relative to the sizes of its terms.</summary>
    public abstract void CheckPivots(AlignedArray residuals);

    /// <summary>The increment of one stage of the last attempt. The last one is the error estimate.</summary>
    public abstract double Stage(int stage, int state, int lane);

    /// <summary>f for one lane.</summary>
    public abstract void Evaluate(int lane, double t, ReadOnlySpan<double> y, Span<double> f);

    /// <summary>Solves with one lane's factors, in place.</summary>
    public abstract void Solve(int lane, Span<double> b);

    /// <summary>Makes every end the next start.</summary>
    /// <param name="nonNegative">The states that are lifted to zero if they are below it.</param>
    public abstract void Advance(ReadOnlySpan<int> nonNegative);

    /// <summary>Undoes the step of a lane, which is not kept.</summary>
    public void Hold(int lane)
    {
        Start.CopyLaneTo(lane, End);
        Errors?.Hold(lane);
    }

    protected void ExchangeEnds()
    {
        (Start, End) = (End, Start);
        Errors?.Advance();
    }

    protected MemberArray NewVector() => new(Kernels.Size);
}
