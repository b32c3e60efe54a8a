using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Structure;

namespace Stepwell.Systems;

/// <summary>The weights 1 / (atol + rtol |y|) by which every error is judged.</summary>
/// <remarks>
/// A state far below its atol is normally left uncontrolled. A seed that may grow cannot be, since a long implicit
/// step would damp it. A state marked as a seed therefore keeps three digits however small it is.
/// </remarks>
internal sealed class ErrorScale
{
    public const double SeedAccuracy = 1e-3;

    // Stands in for atol = 0, so that a state at 0 has a scale and squares of weights do not overflow.
    public const double SmallestAbsolute = 1e-100;

    // Following a population that dies out costs steps, so it is let go this far below its atol.
    private const double PopulationDepth = 1e-30;

    // A state of at least so many times its atol is controlled anyway.
    private const double LargestSeed = 10;

    // The spacing of doubles near 1, and how much a badly conditioned f is taken to magnify it.
    private const double Rounding = 2e-16, WorstConditioning = 1e6;

    private readonly VectorSpace space;
    private readonly SmallStates? smallStates;

    public ErrorScale(OdeProblem problem, SolveOptions options, VectorSpace space)
    {
        this.space = space;
        smallStates = options.FixedStep is null || problem.Mass is not null ? problem.Compiled?.SmallStates : null;
        Relative = options.RelativeTolerance;
        RoundingLevel = Relative > 0 ? Math.Min(Rounding / Relative, 0.1) : 0;
        Absolute = new AlignedArray(problem.Size);
        Weights = new AlignedArray(problem.Size);
        SeedFloors = new AlignedArray(problem.Size);

        // An infinite tolerance gives the padding a weight of 0.
        Absolute.Padded().Fill(double.PositiveInfinity);
        double[] absolute = problem.AbsoluteTolerancesFor(options);
        for (int i = 0; i < problem.Size; i++)
        {
            Absolute[i] = Math.Max(absolute[i], SmallestAbsolute);
        }

        Absolute.Padded().CopyTo(SeedFloors.Padded());
    }

    public double Relative { get; }

    /// <summary>About how many tolerances the rounding of the state amounts to.</summary>
    public double RoundingLevel { get; }

    /// <summary>How many tolerances rounding may amount to once a badly conditioned f has magnified it.</summary>
    public double NoiseLevel => Math.Clamp(WorstConditioning * RoundingLevel, 1e-6, 0.5);

    public AlignedArray Absolute { get; }

    /// <summary>The tolerance of each state at zero: its atol, or less for a seed.</summary>
    public AlignedArray SeedFloors { get; }

    public AlignedArray Weights { get; }

    /// <summary>Below 1, every state is a seed down to this fraction of its atol.</summary>
    public double Zoom { get; set; } = 1;

    public string? Warning => smallStates?.Warning;

    public void Update(AlignedArray y) =>
        space.Weigh(y, (Absolute, Relative), (SeedFloors, Zoom, SeedAccuracy), Weights);

    /// <summary>Forgets the seeds of an earlier run.</summary>
    /// <param name="y">The state at the start.</param>
    /// <param name="isInitial">Whether a user wrote it, and so meant the values that are far below atol.</param>
    public void Begin(ReadOnlySpan<double> y, bool isInitial)
    {
        Absolute.Span.CopyTo(SeedFloors);
        for (int i = 0; isInitial && i < y.Length; i++)
        {
            MarkSeed(i, LargestSeed * y[i]);
        }
    }

    /// <summary>Marks the states that the equations show to be seeds, given these values.</summary>
    public void MarkSmallStates(ReadOnlySpan<double> parameters, ReadOnlySpan<double> y)
    {
        foreach (int state in smallStates?.For(parameters, y, Absolute) ?? [])
        {
            double floor = Math.Max(PopulationDepth * Absolute[state], SmallestAbsolute);
            SeedFloors[state] = Math.Min(SeedFloors[state], floor);
        }
    }

    /// <summary>Has no effect on a state that is zero, or large enough to be controlled anyway.</summary>
    public void MarkSeed(int state, double value)
    {
        if (value != 0 && Math.Abs(value) < LargestSeed * Absolute[state])
        {
            SeedFloors[state] = Math.Min(SeedFloors[state], Math.Max(SeedAccuracy * Math.Abs(value), SmallestAbsolute));
        }
    }

    public void Persist(Archive archive)
    {
        Zoom = archive.Sync(Zoom);
        archive.Sync(SeedFloors);
        archive.Sync(Weights);
    }
}
