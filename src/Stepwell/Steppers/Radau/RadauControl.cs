using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers.Radau;

/// <summary>When Radau's Newton iteration has converged.</summary>
internal sealed class RadauControl
{
    private readonly double newtonTolerance, roundingLevel, noiseLevel, farMove;
    private Memory memory;

    public RadauControl(SolveContext context, double margin)
    {
        (roundingLevel, noiseLevel) = (context.Scale.RoundingLevel, context.Scale.NoiseLevel);
        farMove = 1 / Math.Max(context.Scale.Relative, 1e-12);
        newtonTolerance = Math.Max(0.005 / margin, 10 * roundingLevel);
    }

    public double Rate => memory.Rate;

    public int Iterations => memory.Iterations;

    public double LinearTolerance => 0.3 * newtonTolerance;

    public bool JacobianStillServes => memory.Rate < 0.01;

    /// <summary>Whether Newton moved the stages by the size of the state, or far and then hardly at all.</summary>
    public bool MovedFar => memory.LargestIncrement > (memory.Rate < 1e-6 ? 0.01 : 1) * farMove;

    public void Restart() => memory = new Memory { Rate = 1 };

    /// <summary>The verdict after an increment of the given weighted size, or null to iterate again.</summary>
    public StepResult? JudgeIteration(int iteration, int stages, double size, bool hasFreshJacobian)
    {
        if (!double.IsFinite(size))
        {
            memory.Rate = 1;
            return StepResult.NotFinite;
        }

        double previous = memory.LastIncrement;
        (memory.LastIncrement, memory.Iterations) = (size, iteration + 1);
        memory.LargestIncrement = iteration == 0 ? size : Math.Max(size, memory.LargestIncrement);
        if (size <= roundingLevel)
        {
            memory.Rate = iteration == 0 ? 0 : Math.Min(size / previous, 0.01);
            return StepResult.Success;
        }

        if (iteration == 0)
        {
            return null;
        }

        double rate = size / previous;
        memory.Rate = iteration == 1 ? rate : Math.Sqrt(rate * memory.LastQuotient);
        memory.LastQuotient = rate;
        rate = memory.Rate;
        if (rate < 1 && size * rate <= newtonTolerance * (1 - rate))
        {
            return StepResult.Success;
        }

        if (memory.LastQuotient >= 0.5 && size < noiseLevel && hasFreshJacobian)
        {
            // Increments this small that no longer shrink are noise in f.
            memory.Rate = 0.01;
            return StepResult.Success;
        }

        int left = 6 + stages - iteration - 1;
        bool isHopeless = rate >= 0.99 || size * RoughPower.Of(rate, left + 1) > newtonTolerance * (1 - rate);
        return left <= 0 || (isHopeless && (iteration > 1 || rate >= 2)) ? StepResult.NewtonFailed : null;
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private struct Memory
    {
        public int Iterations;
        public double Rate, LastQuotient, LargestIncrement, LastIncrement;
    }
}
