using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>How much the error at the end of a step is needed.</summary>
internal enum ErrorNeed
{
    /// <summary>Nothing is likely to read it.</summary>
    None,

    /// <summary>Rows follow each other closely.</summary>
    Likely,

    /// <summary>The step ends on a stop or a jump.</summary>
    Now,
}

/// <summary>
/// The error of the state: each step adds its local error, and the linearised equations carry the sum along
/// (Hairer, Nørsett and Wanner, Solving ODEs I, II.3). It reads the steps and changes nothing in them.
/// </summary>
/// <remarks>
/// The error is held as rest + shift · slope. Where f does not depend on t, a solution that is late by some time stays
/// late by that time, so only the rest needs carrying. A Jacobian that is frozen over a step could not take the shift
/// through the jump of a relaxation oscillator, where the slope grows a millionfold and falls again.
/// </remarks>
internal sealed class CarriedError
{
    /// <summary>What is left of a state's size after one more step.</summary>
    public const double Fading = 0.9;

    /// <summary>The error becomes a shift only as far as the solution moves by so many tolerances.</summary>
    public const double LeastMotion = 10;

    // Above this many unknowns, and with an iterative solver, the error is carried at most every so many steps.
    private const int LargeSystem = 10_000, StepsIfLarge = 6;

    // Where following growth is dear, that begins once the path of the solution is this many times as long as its
    // largest distance from the start. Chaos takes several such turns to cost a digit.
    private const double TurnsBeforeGrowth = 4;

    // An error of so many tolerances has piled up or grown. A long span could hide slow
    // growth, so it is then carried at least every so many steps.
    private const double PiledUp = 40;
    private const int StepsIfPiledUp = 3;

    // While the error is above so many tolerances, a delegate is asked every so many steps whether it depends on t.
    private const double ProbedError = 10;
    private const int ProbeInterval = 64;

    // While the error is within the tolerance, a method that carries it itself has it settled every so many steps.
    private const int CalmSteps = 4;

    // A method that takes more steps than this in a span has steps so short that their secant serves as the slope.
    private const int ShortSteps = 6;

    // Otherwise the slope is a difference of the interpolant over this share of the step.
    private const double SlopeStencil = 1e-4;

    // An error of so many sizes means nothing any more, and is kept from overflowing.
    private const double MostLoss = 1e8;

    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly VectorSpace space;
    private readonly LinearFlow flow;
    private readonly ErrorVectors vectors;
    private readonly AlignedArray origin, lastPoint;
    private readonly bool canDifference;
    private Memory memory;

    public CarriedError(OdeSystem system)
    {
        (this.system, context, space) = (system, system.Context, system.Context.Space);
        vectors = new ErrorVectors(context.Scale.Absolute, context.Scale.Stated);
        (Work, Spare) = (context.NewVector(), context.NewVector());
        IsLarge = space.GlobalLength > LargeSystem;
        flow = new LinearFlow(system, Work, Spare);
        (origin, lastPoint) = (context.NewVector(), context.NewVector());
        if (!system.Mass.IsSingular)
        {
            flow.PrepareDifferences();
            canDifference = true;
        }
    }

    public ref readonly ErrorVectors Vectors => ref vectors;

    /// <summary>With <see cref="Spare"/>, free for others to use between steps.</summary>
    public AlignedArray Work { get; }

    public AlignedArray Spare { get; }

    /// <summary>The largest error of a state in units of its size, when it was last carried.</summary>
    public double Loss => memory.Loss;

    /// <summary>The signed time over which it was last carried.</summary>
    public double Span => memory.LastSpan;

    /// <summary>Whether the system has so many unknowns that the estimate is to spare every pass over them.</summary>
    public bool IsLarge { get; }

    /// <summary>Takes the state in the context's End as exact.</summary>
    public void Begin()
    {
        bool probesTime = system is DelegateSystem && !IsLarge;
        memory = new Memory { IsAutonomous = system.IsAutonomous, NextProbe = probesTime ? 0 : long.MaxValue };
        space.Copy(context.End, origin);
        space.Copy(context.End, lastPoint);
        vectors.Rest.Padded.Clear();
        vectors.Slope.Padded.Clear();
        vectors.Lowest.Span.Fill(double.PositiveInfinity);
        Span<double> y = context.End, sizes = vectors.Sizes;
        for (int i = 0; i < y.Length; i++)
        {
            sizes[i] = Math.Abs(y[i]);
        }
    }

    /// <summary>Writes the whole error.</summary>
    public void CopyTo(AlignedArray error) => space.Combine(error, vectors.Rest, [memory.Shift], [vectors.Slope]);

    /// <summary>Goes on from a jump with an error that is this rest and this shift.</summary>
    public void Replace(AlignedArray rest, double shift)
    {
        space.Copy(rest, vectors.Rest);
        memory.Shift = shift;
    }

    /// <summary>
    /// A mode grows below the tolerance in the last step. What an iterative solve has left of that step's motion will
    /// grow with it.
    /// </summary>
    public void NoteHiddenGrowth(Stepper stepper)
    {
        memory.FollowsGrowth = true;
        if (stepper.Factors is { Jacobian.IsDirect: false })
        {
            space.Combine(Work, context.End, [-1], [context.Start]);
            space.AddScaled(Math.Min(1, ErrorVectors.UnseenShare / context.Norm(Work)), Work, vectors.Rest);
        }
    }

    /// <summary>Takes in a step. True if the error is now known at its end, as it is every few steps.</summary>
    /// <param name="stepper">What took the step.</param>
    /// <param name="t">Its start.</param>
    /// <param name="h">Its length.</param>
    /// <param name="theta">The share of it that is kept.</param>
    /// <param name="need">How much the caller needs to know the error.</param>
    public bool AfterStep(Stepper stepper, double t, double h, double theta, ErrorNeed need)
    {
        double length = theta * h, share = theta == 1 ? stepper.TrueErrorShare : stepper.InterpolantErrorShare(theta);
        if (!memory.HasRounding || (!memory.IsAutonomous && memory.Shift != 0))
        {
            TakeUpStart(length);
        }

        memory.Span += length;
        memory.Unsettled += length;
        memory.Fade = memory.UnsettledSteps++ == 0 ? Fading : Fading * memory.Fade;
        if (++memory.Steps < StepsPerCarry(stepper) && need != ErrorNeed.Now)
        {
            space.AddScaled(share, stepper.LastError, vectors.Rest);
            return false;
        }

        if (context.Counters.Steps >= memory.NextProbe && memory.Loss > ProbedError * context.Scale.Relative
            && length != 0)
        {
            ProbeTime(t, t + length);
        }

        bool isCalm = need == ErrorNeed.None && memory.UnsettledSteps < CalmSteps
            && memory.Loss < context.Scale.Relative;
        bool isCarried = theta == 1 && memory.Steps == 1
            && stepper.TryCarry(vectors.Rest, isCalm ? default : vectors.Slope, h);
        if (!isCarried)
        {
            Carry(stepper, t, h, theta, need);
        }

        (memory.Span, memory.Steps) = (0, 0);
        if (isCarried && isCalm)
        {
            return false;
        }

        Settle(stepper.LastError, isCarried ? 0 : share);
        (memory.LastSpan, memory.Unsettled, memory.UnsettledSteps) = (memory.Unsettled, 0, 0);
        return true;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync([vectors.Rest, vectors.Slope, vectors.Sizes, vectors.Lowest, origin, lastPoint]);
    }

    /// <summary>What the first step after the start, or after a jump, has to do.</summary>
    private void TakeUpStart(double length)
    {
        if (!memory.HasRounding)
        {
            AddRounding();
        }

        if (!memory.IsAutonomous && memory.Shift != 0 && length != 0)
        {
            space.Combine(Work, context.End, [-1], [context.Start]);
            space.AddScaled(memory.Shift / length, Work, vectors.Rest);
            memory.Shift = 0;
        }
    }

    private int StepsPerCarry(Stepper stepper)
    {
        if (stepper.Factors is { Jacobian.IsDirect: false } || (IsLarge && !memory.FollowsGrowth))
        {
            return Math.Max(stepper.StepsPerCarry, StepsIfLarge);
        }

        bool hasPiledUp = memory.Loss > PiledUp * context.Scale.Relative;
        return hasPiledUp ? Math.Min(stepper.StepsPerCarry, StepsIfPiledUp) : stepper.StepsPerCarry;
    }

    /// <summary>
    /// The local errors of a solution that runs straight into a saddle all lie along its way, and only rounding takes
    /// it off. A state that does not move is not rounded.
    /// </summary>
    private void AddRounding()
    {
        memory.HasRounding = true;
        Span<double> start = context.Start, end = context.End, rest = vectors.Rest;
        for (int i = 0; i < end.Length; i++)
        {
            rest[i] += end[i] == start[i] ? 0 : 4 * ErrorEstimate.Rounding * IrregularVector.Centred(i) * end[i];
        }
    }

    private void Carry(Stepper stepper, double t, double h, double theta, ErrorNeed need)
    {
        if (stepper.Factors is { } matrix && (matrix.Jacobian.IsDirect || memory.FollowsGrowth))
        {
            flow.BySolves(matrix, memory.Span, vectors.Rest);
        }
        else if (stepper.Factors is null && canDifference && (!IsLarge || memory.FollowsGrowth))
        {
            flow.ByDifferences(t, stepper.StartSlope, memory.Span, vectors.Rest);
        }
        else
        {
            FadeWithSlope(theta * h, stepper.IsHeldBackByStability);
            CountTurns();
            return;
        }

        if (need != ErrorNeed.Now && stepper.StepsPerCarry > ShortSteps && memory.Steps > 1)
        {
            space.Combine(vectors.Slope, [1 / h, -1 / h], [context.End, context.Start]);
        }
        else if (need == ErrorNeed.Now || memory.IsAutonomous)
        {
            double before = Math.Max(0, theta - SlopeStencil);
            stepper.Sketch(before, Work);
            stepper.Sketch(before + SlopeStencil, vectors.Slope);
            space.AddScaled(-1, Work, vectors.Slope);
            space.Scale(1 / (SlopeStencil * h), vectors.Slope, vectors.Slope);
        }
    }

    /// <summary>
    /// An iterative solve costs as much as a step. So until the solution has turned, the rest is taken
    /// to die away as fast as the motion of the solution does, and never to grow. At the stability limit of an explicit
    /// method the local errors are stiff modes, which do not add up.
    /// </summary>
    private void FadeWithSlope(double length, bool isAtStabilityLimit)
    {
        if (length == 0)
        {
            return;
        }

        double before = context.Norm(vectors.Slope);
        space.Combine(vectors.Slope, [1 / length, -1 / length], [context.End, context.Start]);
        double after = context.Norm(vectors.Slope);
        if (after < before || isAtStabilityLimit)
        {
            space.Scale(isAtStabilityLimit ? 0 : after / before, vectors.Rest, vectors.Rest);
        }
    }

    /// <summary>The errors of a linear problem grow only as its solution does.</summary>
    private void CountTurns()
    {
        if (!system.IsLinear)
        {
            memory.Path += DistanceFrom(lastPoint);
            memory.Distance = Math.Max(memory.Distance, DistanceFrom(origin));
            memory.FollowsGrowth = memory.Path > TurnsBeforeGrowth * memory.Distance;
            space.Copy(context.End, lastPoint);
        }

        double DistanceFrom(AlignedArray point)
        {
            space.Combine(Work, context.End, [-1], [point]);
            return Math.Sqrt(space.Dot(Work, Work));
        }
    }

    private void ProbeTime(double from, double to)
    {
        system.Evaluate(from, context.End, Work);
        system.Evaluate(to, context.End, Spare);
        memory.IsAutonomous = space.All(Work.Span.SequenceEqual(Spare));
        memory.NextProbe = memory.IsAutonomous ? context.Counters.Steps + ProbeInterval : long.MaxValue;
        if (!memory.IsAutonomous)
        {
            CopyTo(vectors.Rest);
            memory.Shift = 0;
        }
    }

    /// <summary>
    /// Adds the last local error, and moves the part of the rest that lies along the slope to the shift.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Settle(in AlignedArray local, double share)
    {
        (double along, double speed, double loss) =
            ErrorLoops.Settle(vectors, memory.Shift, context.End, local, share, memory.Fade);
        if (space.Distribution is not null)
        {
            (along, speed, loss) = (space.Sum(along), space.Sum(speed), space.Max(loss));
        }

        memory.Loss = loss;
        if (!double.IsFinite(along + loss))
        {
            // J has no value here, as at the root of zero.
            vectors.Rest.Padded.Clear();
            vectors.Slope.Padded.Clear();
            (memory.Shift, memory.Loss) = (0, 0);
        }
        else if (loss > MostLoss)
        {
            space.Scale(MostLoss / loss, vectors.Rest, vectors.Rest);
            memory.Shift *= MostLoss / loss;
        }
        else if (memory.IsAutonomous && along != 0)
        {
            double square = memory.Unsettled * memory.Unsettled, least = LeastMotion * context.Scale.Relative;
            double motion = (speed * square) + (least * least), shift = motion > 0 ? along * square / motion : 0;
            space.AddScaled(-shift, vectors.Slope, vectors.Rest);
            memory.Shift += shift;
        }
    }

    private struct Memory
    {
        public double Shift, Loss, LastSpan, Fade, Path, Distance;
        public long NextProbe;

        // The time and the steps since the rest was carried, and since the shift and the sizes were settled.
        public double Span, Unsettled;
        public int Steps, UnsettledSteps;
        public bool IsAutonomous, HasRounding, FollowsGrowth;
    }
}
