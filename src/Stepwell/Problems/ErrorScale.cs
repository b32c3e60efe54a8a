using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>The weights 1 / (atol + rtol |y|) by which every error is judged.</summary>
/// <remarks>
/// A state far below its atol is normally left uncontrolled. A seed that may grow cannot be, since a long implicit
/// step would damp it. A state marked as a seed therefore keeps three digits however small it is.
/// </remarks>
internal sealed unsafe class ErrorScale
{
    public const double SeedAccuracy = 1e-3;

    // Following one that dies out costs steps, so it is let go this far below its atol.
    private const double PopulationDepth = 1e-30;

    // Stands in for atol = 0, so that a state at 0 has a scale and squares of weights do not overflow.
    public const double SmallestAbsolute = 1e-100;

    private readonly VectorSpace space;
    private readonly AlignedArray seedFloor;
    private readonly int[] populations;

    public ErrorScale(OdeProblem problem, SolveOptions options, VectorSpace space)
    {
        (this.space, populations) = (space, problem.Compiled?.Populations ?? []);
        Relative = options.RelativeTolerance;
        RoundingLevel = Relative > 0 ? Math.Min(2e-16 / Relative, 0.1) : 0;
        Absolute = new AlignedArray(problem.Size);
        Weights = new AlignedArray(problem.Size);
        seedFloor = new AlignedArray(problem.Size);
        double[] absolute = problem.AbsoluteTolerancesFor(options);
        for (int i = 0; i < problem.Size; i++)
        {
            Absolute[i] = Math.Max(absolute[i], SmallestAbsolute);
        }

        // An infinite tolerance gives the padding a weight of 0.
        new Span<double>(Absolute.Pointer, Absolute.PaddedLength)[problem.Size..].Fill(double.PositiveInfinity);
        ForgetSeeds();
    }

    public double Relative { get; }

    /// <summary>About how many tolerances the rounding of the state amounts to.</summary>
    public double RoundingLevel { get; }

    /// <summary>How many tolerances rounding may amount to once a badly conditioned f has magnified it.</summary>
    public double NoiseLevel => Math.Clamp(1e6 * RoundingLevel, 1e-6, 0.5);

    public AlignedArray Absolute { get; }

    public AlignedArray Weights { get; }

    /// <summary>Below 1, every state is a seed down to this fraction of its atol.</summary>
    public double Zoom { get; set; } = 1;

    public void Update(AlignedArray y) =>
        space.Run(new WeightLoop(y.Pointer, Absolute.Pointer, seedFloor.Pointer, Zoom, Relative, Weights.Pointer));

    /// <summary>Keeps only those that the model's equations show to be seeds.</summary>
    public void ForgetSeeds()
    {
        int length = Absolute.PaddedLength;
        new Span<double>(Absolute.Pointer, length).CopyTo(new(seedFloor.Pointer, seedFloor.PaddedLength));
        foreach (int state in populations)
        {
            seedFloor[state] = Math.Max(PopulationDepth * Absolute[state], SmallestAbsolute);
        }
    }

    /// <summary>Has no effect on a state that is zero, or large enough to be controlled anyway.</summary>
    public void MarkSeed(int state, double value) =>
        seedFloor[state] = SeedFloor(seedFloor[state], Absolute[state], value);

    /// <summary>What <see cref="MarkSeed"/> makes of a state's floor.</summary>
    public static double SeedFloor(double floor, double absolute, double value) =>
        value != 0 && Math.Abs(value) < 10 * absolute
            ? Math.Min(floor, Math.Max(SeedAccuracy * Math.Abs(value), SmallestAbsolute))
            : floor;

    public void Persist(Archive archive)
    {
        Zoom = archive.Sync(Zoom);
        archive.Sync(seedFloor);
        archive.Sync(Weights);
    }

    private readonly struct WeightLoop(
        double* y, double* absolute, double* seedFloor, double zoom, double relative, double* weights) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            for (int i = start; i < end; i += Vector<double>.Count)
            {
                Vector<double> size = Vector.Abs(Vector.Load(y + i));
                Vector<double> floor = Vector.MinNative(
                    Vector.Load(absolute + i), (zoom * Vector.Load(seedFloor + i)) + (SeedAccuracy * size));
                (Vector<double>.One / (floor + (relative * size))).Store(weights + i);
            }

            return 0;
        }
    }
}
