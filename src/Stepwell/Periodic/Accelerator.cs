using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Periodic;

/// <summary>
/// Chooses where the next period starts. It extrapolates by Anderson acceleration where disturbances are seen to
/// shrink, and otherwise follows the solution, so that it heads for the cycle that a long run would reach. The reach of
/// a leap is a trust region. The limits were tuned on the problems in the tests of periodic searches.
/// </summary>
internal sealed class Accelerator
{
    /// <summary>A disturbance that lasts this many periods cannot be told from one that lasts for ever.</summary>
    private const double Forever = 1e6;

    // The factor by which the reach and the stride grow or shrink.
    private const double Growth = 4;

    // The depth of Anderson's method: where it only estimates the distance, usually, and for an affine map with up to
    // so many states, whose old pairs stay true and fit into memory.
    private const int EstimatingDepth = 4, UsualDepth = 10, AffineDepth = 20, MostStatesForAffineDepth = 100_000;

    // A leap after which the change is this many times as large is a setback.
    private const double SetbackRatio = 2;

    // A change is trusted where it is this many times the noise.
    private const double NoiseMargin = 10;

    // The gain that stands for a move with no measurable effect.
    private const double BlindGain = 10 * Forever;

    // A change that a move alters by less than this share is steady.
    private const double SteadyShare = 0.1;

    // The linear model is poor, or good, where it misses the effect of a move by more, or less, than these shares.
    // A move of which more than the last share is new to the model does not test it.
    private const double PoorError = 0.5, GoodError = 0.15, LargestUnknownShare = 0.2;

    // A move that would take a non-negative state below zero goes this share of the way there.
    private const double FractionToBoundary = 0.99;

    // A trusted preconditioner takes steps of its own only after so many periods. Taken sooner, they led the energy
    // balance model to another climate than a long run from the same start.
    private const int PeriodsToChooseACycle = 10;

    private readonly PeriodMap map;
    private readonly Secants secants;

    // The same moves with their effects as they are, where a preconditioner may turn out not to fit the problem.
    private readonly Secants? plain;
    private readonly Action<AlignedArray>? precondition;
    private readonly AlignedArray guess, step, move, effect, lastStart, lastEnd, lastGuess;
    private Memory memory;

    public Accelerator(PeriodMap map, bool onlyEstimates, Action<AlignedArray>? precondition)
    {
        (this.map, this.precondition) = (map, precondition);
        int depth = map.IsAffine && Space.GlobalLength <= MostStatesForAffineDepth ? AffineDepth : UsualDepth;
        secants = new Secants(map, onlyEstimates ? EstimatingDepth : depth);
        plain = precondition is null || map.IsAffine ? null : new Secants(map, depth);
        (guess, step, move, effect) = (map.NewVector(), map.NewVector(), map.NewVector(), map.NewVector());
        (lastStart, lastEnd, lastGuess) = (map.NewVector(), map.NewVector(), map.NewVector());
        Forget();
    }

    /// <summary>Whether the preconditioner comes from a model of the whole way, and not of the start alone.</summary>
    public bool TrustsPreconditioner { get; init; }

    /// <summary>
    /// The estimated way from the last start to the cycle. It means nothing unless <see cref="HasEstimate"/>.
    /// </summary>
    public AlignedArray WayToCycle => step;

    public bool HasEstimate => (Model.Count > 0 || precondition is not null) && !memory.IsBlind;

    /// <summary>How many times as far as Φ(x) − x the start had to move to change it, as last seen.</summary>
    public double Gain => memory.Gain;

    /// <summary>The largest <see cref="Gain"/> so far, and at least 1.</summary>
    public double LargestGain => memory.LargestGain;

    /// <summary>Whether the period under way follows a leap that has not proved itself yet.</summary>
    public bool HasLeapt => memory.HasLeapt;

    /// <summary>Where the last period that was learnt from ended, which is where a leap is taken back to.</summary>
    public AlignedArray LastEnd => lastEnd;

    /// <summary>Whether the state changes by the same amount each period, however far ahead one looks.</summary>
    public bool SeesDrift => memory.Stride > Forever;

    private VectorSpace Space => map.Space;

    private Secants Model => memory.IsPlain ? plain! : secants;

    /// <summary>An estimate of the largest Floquet multiplier, from the periods seen so far.</summary>
    public double Multiplier() => Model.Multiplier(Model.Count);

    public void Forget()
    {
        Keep(0);
        memory = new Memory { Reach = map.IsAffine ? Forever : 0, Stride = 1, LargestGain = 1 };
    }

    /// <summary>
    /// Deals with a leap that has led to a much larger change than there was before it, by choosing the next start.
    /// It gets one more period, since it may only have thrown fast states off their slow path. False if all is well.
    /// </summary>
    public bool HandlesSetback(AlignedArray start, AlignedArray end, AlignedArray change)
    {
        if (!memory.HasLeapt || map.IsAffine)
        {
            return false;
        }

        Space.Combine(effect, [1, -1], [lastEnd, lastStart]);
        double ratio = map.Largest(change, map.Tolerance) / map.Largest(effect, map.Tolerance);
        if (ratio <= SetbackRatio || map.Largest(change, map.Noise) <= NoiseMargin)
        {
            return false;
        }

        if (memory.HasHadGrace)
        {
            Retreat(start);
        }
        else
        {
            Space.Copy(end, start);
            memory.HasHadGrace = true;
        }

        return true;
    }

    /// <summary>Takes back the last leap.</summary>
    public void Retreat(AlignedArray start)
    {
        Space.Copy(lastEnd, start);
        Keep(0);
        memory.HasLeapt = false;
        memory.Stride = 1;
        memory.Reach = map.IsAffine ? memory.Reach / Growth : 0;
    }

    /// <summary>Takes in a period, with its change end − start.</summary>
    public void Learn(AlignedArray start, AlignedArray end, AlignedArray change)
    {
        Space.Copy(change, guess);
        precondition?.Invoke(guess);
        if (memory.HasLast)
        {
            CompareWithLast(start, change);
        }

        Space.Copy(start, lastStart);
        Space.Copy(end, lastEnd);
        Space.Copy(guess, lastGuess);
        memory.Periods++;
        (memory.HasLast, memory.HasLeapt, memory.HasHadGrace) = (true, false, false);
        memory.IsPlain =
            plain is not null && secants.Multiplier(secants.Count) >= 1 && plain.Multiplier(plain.Count) < 1;
        StepToRoot(change);
    }

    /// <summary>Moves the next start on from the end of the last period, if there is reason to.</summary>
    public void Leap(AlignedArray start, AlignedArray change, bool mayExtrapolate)
    {
        double length = 1;
        if (mayExtrapolate && HasEstimate && memory.Reach > 0 && (map.IsAffine || FindContractingModel(change)))
        {
            Space.Combine(move, [1, -1], [step, change]);
            length = Math.Min(1, memory.Reach * map.Largest(change, map.Tolerance) / map.Largest(move, map.Tolerance));
            memory.Stride = 1;
        }
        else
        {
            // While the change hardly changes, many periods can be taken at once.
            memory.Stride = memory.IsSteady ? memory.Stride * Growth : Math.Max(1, memory.Stride / Growth);
            Space.Scale(memory.Stride - 1, change, move);
            if (mayExtrapolate && TrustsPreconditioner && !memory.IsPlain && memory.Stride == 1
                && memory.Periods >= PeriodsToChooseACycle)
            {
                // The preconditioned change follows the solution too, but several periods' worth in its slow modes.
                Space.Combine(move, [1, -1], [guess, change]);
            }
        }

        length = KeepingSigns(start, length);
        memory.HasLeapt = length * map.Largest(move) is > 0 and < double.PositiveInfinity;
        memory.Stride = length < 1 ? 1 : memory.Stride;
        if (memory.HasLeapt)
        {
            Space.AddScaled(length, move, start);
            foreach (int state in map.Problem.NonNegative)
            {
                start[state] = Math.Max(start[state], 0);
            }
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync([lastStart, lastEnd, lastGuess]);
        secants.Persist(archive);
        plain?.Persist(archive);
    }

    private void Keep(int pairs)
    {
        secants.Keep(pairs);
        plain?.Keep(pairs);
    }

    private void StepToRoot(AlignedArray change) => Model.StepToRoot(memory.IsPlain ? change : guess, step);

    /// <summary>
    /// Old pairs from a curved path can feign growth, so they are let go if the newer ones show none.
    /// </summary>
    private bool FindContractingModel(AlignedArray change)
    {
        for (int pairs = Model.Count; pairs >= Math.Min(Model.Count, 1); pairs = pairs > 1 ? pairs / 2 : -1)
        {
            if (Model.Multiplier(pairs) < 1 + (1 / Forever))
            {
                Keep(pairs);
                StepToRoot(change);
                return true;
            }
        }

        return false;
    }

    private void CompareWithLast(AlignedArray start, AlignedArray change)
    {
        Space.Combine(move, [1, -1], [start, lastStart]);
        Space.Combine(effect, [1, -1, 1], [change, lastEnd, lastStart]);
        double response = map.Largest(effect, map.Tolerance);
        double gain = map.Largest(move, map.Tolerance) / response;
        bool isMeasurable = map.Largest(effect, map.Noise) > 1 && gain < BlindGain;
        bool isAboveNoise = map.Largest(change, map.Noise) > NoiseMargin;
        memory.IsBlind = !isMeasurable && isAboveNoise;
        memory.IsSteady = isAboveNoise && response < SteadyShare * map.Largest(change, map.Tolerance);
        if (isMeasurable || memory.IsBlind)
        {
            memory.Gain = isMeasurable ? gain : BlindGain;
        }

        memory.LargestGain = Math.Max(memory.LargestGain, memory.Gain);
        if (isMeasurable)
        {
            AddPair(plain, isInUse: memory.IsPlain);
            Space.Combine(effect, [1, -1], [guess, lastGuess]);
            AddPair(secants, isInUse: !memory.IsPlain);
        }
    }

    private void AddPair(Secants? model, bool isInUse)
    {
        memory.Reach = isInUse && !map.IsAffine ? EarnedReach() : memory.Reach;
        model?.Add(move, effect);
    }

    /// <summary>
    /// A model is trusted the further the more often it has been right, lest it leap to another cycle.
    /// </summary>
    private double EarnedReach()
    {
        (double error, double unknown) = Model.Test(move, effect);
        if (error > PoorError)
        {
            return Math.Floor(memory.Reach / (Growth * Growth));
        }

        if (error > GoodError || (unknown > LargestUnknownShare && !memory.HasLeapt))
        {
            return memory.Reach;
        }

        return Math.Clamp(memory.Reach * Growth, 1, memory.HasLeapt ? Forever : Math.Max(memory.Reach, Growth));
    }

    /// <summary>
    /// Shortens a move so that non-negative states stay so. Clipping them would change conserved sums.
    /// </summary>
    private double KeepingSigns(AlignedArray start, double length)
    {
        foreach (int state in map.Problem.NonNegative)
        {
            if (start[state] + (length * move[state]) < -map.Noise[state])
            {
                length = FractionToBoundary * start[state] / -move[state];
            }
        }

        return -Space.Max(-length);
    }

    private struct Memory
    {
        /// <summary>
        /// The longest extrapolation that is trusted, and the last stride, both in periods' worth of change.
        /// </summary>
        public double Reach, Stride;
        public double Gain, LargestGain;
        public int Periods;
        public bool HasLast, HasLeapt, HasHadGrace;

        /// <summary>The last move had no effect on the change that could be measured, or only a slight one.</summary>
        public bool IsBlind, IsSteady;

        /// <summary>Disturbances shrink without the preconditioner but not with it, so it is left aside.</summary>
        public bool IsPlain;
    }
}
