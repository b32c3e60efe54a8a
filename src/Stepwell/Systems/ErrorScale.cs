using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Structure;

namespace Stepwell.Systems;

/// <summary>The weights 1 / (atol + rtol |y|) by which every error is judged.</summary>
/// <remarks>
/// A state far below its atol is normally left uncontrolled. A seed that may grow cannot be, and so keeps a few digits
/// down to a floor of its own. Where nobody has given a state's atol it is automatic: the default is then only where it
/// starts from, and <see cref="Set"/> fits it to the state.
/// </remarks>
internal sealed class ErrorScale
{
    // Stands in for atol = 0, so that a state at 0 has a scale and squares of weights do not overflow.
    public const double SmallestAbsolute = 1e-100;

    // The relative accuracy of a seed. With automatic tolerances it is this many rtol, within the two bounds, and
    // less among many states, whose root mean square would hide its error.
    private const double CoarsestSeed = 1e-3, FinestSeed = 1e-6, SeedTolerances = 60;

    // Following a population that dies out costs steps, so it is let go this far below its atol.
    private const double PopulationDepth = 1e-30;

    // A state of at least so many times its atol is controlled anyway.
    private const double LargestSeed = 10;

    // The spacing of doubles near 1, and how much a badly conditioned f is taken to magnify it.
    private const double Rounding = 2e-16, WorstConditioning = 1e6;

    private readonly VectorSpace space;
    private readonly SmallStates? smallStates;
    private readonly bool[] isAutomatic, isUnscaled;

    // The floor of each seed as a share of its atol, and 1 for other states.
    private readonly AlignedArray depths;

    public ErrorScale(OdeProblem problem, SolveOptions options, VectorSpace space)
    {
        this.space = space;
        smallStates = options.FixedStep is null || problem.Mass is not null ? problem.Compiled?.SmallStates : null;
        Relative = options.RelativeTolerance;
        RoundingLevel = Relative > 0 ? Math.Min(Rounding / Relative, 0.1) : 0;
        Stated = new AlignedArray(problem.Size);
        Absolute = new AlignedArray(problem.Size);
        Weights = new AlignedArray(problem.Size);
        SeedFloors = new AlignedArray(problem.Size);
        depths = new AlignedArray(problem.Size);
        Peaks = new AlignedArray(problem.Size);

        // An infinite tolerance gives the padding a weight of 0.
        Stated.Padded.Fill(double.PositiveInfinity);
        double[] absolute = problem.AbsoluteTolerancesFor(options);
        for (int i = 0; i < problem.Size; i++)
        {
            Stated[i] = Math.Max(absolute[i], SmallestAbsolute);
        }

        // A fixed step cannot be repeated once a scale is known, and processes would have to agree on theirs.
        bool adapts = Relative > 0 && options.FixedStep is null && space.Distribution is null;
        isAutomatic = adapts ? problem.StatesWithoutTolerance(options) : [];
        foreach (int state in options.StatesWithoutFloor ?? [])
        {
            Stated[state] = SmallestAbsolute;
        }

        isUnscaled = new bool[isAutomatic.Length];
        HasAutomatic = isAutomatic.AsSpan().Contains(true);
        double digits = SeedTolerances * Relative / Math.Sqrt(problem.Size);
        SeedAccuracy = HasAutomatic ? Math.Clamp(digits, FinestSeed, CoarsestSeed) : CoarsestSeed;
        Begin([], isInitial: false);
    }

    public double Relative { get; }

    /// <summary>The relative accuracy that a seed keeps below its atol.</summary>
    public double SeedAccuracy { get; }

    /// <summary>About how many tolerances the rounding of the state amounts to.</summary>
    public double RoundingLevel { get; }

    /// <summary>How many tolerances rounding may amount to once a badly conditioned f has magnified it.</summary>
    public double NoiseLevel => Math.Clamp(WorstConditioning * RoundingLevel, 1e-6, 0.5);

    /// <summary>The atol that was given for each state, or the default.</summary>
    public AlignedArray Stated { get; }

    /// <summary>The atol in force. An automatic one changes during a run.</summary>
    public AlignedArray Absolute { get; }

    /// <summary>The tolerance of each state at zero: its atol, or less for a seed.</summary>
    public AlignedArray SeedFloors { get; }

    public AlignedArray Weights { get; }

    /// <summary>
    /// The largest size that each state, or its field, has had where tolerances are automatic; otherwise 0.
    /// </summary>
    public AlignedArray Peaks { get; }

    public bool HasAutomatic { get; }

    /// <summary>The largest size that any state has had, where tolerances are automatic; otherwise 0.</summary>
    public double LargestState { get; set; }

    /// <summary>Whether the run starts from values that a user wrote, and not from those of a host.</summary>
    public bool IsInitial { get; private set; }

    /// <summary>Below 1, every state is a seed down to this fraction of its atol.</summary>
    public double Zoom { get; set; } = 1;

    public string? Warning => smallStates?.Warning;

    public bool IsAutomatic(int state) => HasAutomatic && isAutomatic[state];

    /// <summary>Whether a state has only ever been zero, and so has the default for want of a size.</summary>
    public bool IsUnscaled(int state) => HasAutomatic && isUnscaled[state];

    /// <summary>
    /// The weight of a change that a step has not seen. To a state without a size, any change matters.
    /// </summary>
    public double WeightOfUnseen(int state) => IsUnscaled(state) ? 1 / SmallestAbsolute : Weights[state];

    /// <summary>The floor of a state as a share of its atol; below 1 for a seed.</summary>
    public double Depth(int state) => depths[state];

    /// <summary>
    /// An atol for a change of the state that must show in sums with other states, as in a difference quotient.
    /// </summary>
    public double Visible(int state) => IsAutomatic(state) && LargestState > 0
        ? Math.Max(Absolute[state], Stated[state] * Math.Min(1, LargestState))
        : Absolute[state];

    public void Update(AlignedArray y) =>
        space.Weigh(y, (Absolute, Relative), (SeedFloors, Zoom, SeedAccuracy), Weights);

    /// <summary>Weights that ask a seed's digits of every state with an automatic tolerance, however small.</summary>
    public void UpdateForDigits(AlignedArray y)
    {
        Update(y);
        for (int i = 0; i < y.Length; i++)
        {
            double digits = 1 / (SmallestAbsolute + (SeedAccuracy * Math.Abs(y[i])));
            Weights[i] = IsAutomatic(i) ? Math.Max(Weights[i], digits) : Weights[i];
        }
    }

    /// <summary>Forgets the scales and the seeds of an earlier run.</summary>
    /// <param name="y">The state at the start.</param>
    /// <param name="isInitial">Whether a user wrote it, and so meant the values that are far below atol.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Begin(ReadOnlySpan<double> y, bool isInitial)
    {
        IsInitial = isInitial;
        LargestState = 0;
        Stated.Padded.CopyTo(Absolute.Padded);
        Stated.Padded.CopyTo(SeedFloors.Padded);
        depths.Span.Fill(1);
        Peaks.Span.Clear();
        Array.Clear(isUnscaled);
        for (int i = 0; isInitial && i < y.Length; i++)
        {
            MarkSeed(i, LargestSeed * y[i]);
        }
    }

    /// <summary>Gives a state an automatic tolerance.</summary>
    public void Set(int state, double absolute, double floor, bool hasSize)
    {
        isUnscaled[state] = !hasSize;
        Absolute[state] = Math.Max(absolute, SmallestAbsolute);
        SeedFloors[state] = Math.Max(floor, SmallestAbsolute);
    }

    /// <summary>Marks the states that the equations show to be populations, given these values.</summary>
    public void MarkSmallStates(ReadOnlySpan<double> parameters, ReadOnlySpan<double> y)
    {
        foreach (int state in smallStates?.For(parameters, y, Absolute) ?? [])
        {
            Deepen(state, PopulationDepth);
        }
    }

    /// <summary>Has no effect on a state that is zero, or large enough to be controlled anyway.</summary>
    public void MarkSeed(int state, double value)
    {
        if (value != 0 && Math.Abs(value) < LargestSeed * Absolute[state])
        {
            Deepen(state, CoarsestSeed * Math.Abs(value) / Absolute[state]);
        }
    }

    public void UnmarkSeed(int state)
    {
        depths[state] = 1;
        SeedFloors[state] = IsAutomatic(state) ? SeedFloors[state] : Absolute[state];
    }

    public void Persist(Archive archive)
    {
        Zoom = archive.Sync(Zoom);
        LargestState = archive.Sync(LargestState);
        archive.Sync([Absolute, SeedFloors, depths, Weights, Peaks]);
        archive.Sync(isUnscaled.AsSpan());
    }

    private void Deepen(int state, double depth)
    {
        if (depth < depths[state])
        {
            depths[state] = depth;
            SeedFloors[state] = Math.Min(SeedFloors[state], Math.Max(depth * Absolute[state], SmallestAbsolute));
        }
    }
}
