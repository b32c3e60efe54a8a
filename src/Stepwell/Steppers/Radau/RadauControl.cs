using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers.Radau;

/// <summary>The decisions of a Radau run: when Newton has converged, and the next step size and order.</summary>
internal sealed class RadauControl
{
    private readonly RadauScheme[] schemes;
    private readonly bool keepsFactors;
    private readonly double margin, newtonTolerance, roundingLevel, noiseLevel, farMove;
    private readonly int firstChoice;
    private Memory memory;

    public RadauControl(SolveContext context, int? fixedStages, bool keepsFactors)
    {
        this.keepsFactors = keepsFactors;
        schemes = fixedStages is int stages
            ? [RadauScheme.With(stages)]
            : [RadauScheme.With(3), RadauScheme.With(5), RadauScheme.With(7)];
        double tolerance = context.Scale.Relative;
        firstChoice = fixedStages is not null ? 0 : tolerance > 1e-7 ? 1 : 2;
        (roundingLevel, noiseLevel) = (context.Scale.RoundingLevel, context.Scale.NoiseLevel);
        farMove = 1 / Math.Max(tolerance, 1e-12);

        // A long step damps an oscillation that is just under the tolerance, which a resonance may have amplified
        // later. A margin against that costs an eighth more steps. A very loose tolerance asks only for a sketch.
        margin = Math.Clamp(Math.Sqrt(1e-3 / tolerance), 1, 2.5);
        newtonTolerance = Math.Max(0.005 / margin, 10 * roundingLevel);
    }

    public RadauScheme Scheme => schemes[memory.Choice];

    /// <summary>The scheme of the last accepted step.</summary>
    public RadauScheme LastScheme => schemes[memory.LastChoice];

    public RadauScheme Highest => schemes[^1];

    public double LinearTolerance => 0.3 * newtonTolerance;

    /// <summary>Whether this is a first step or a retry.</summary>
    public bool IsInDoubt => memory.LastStep == 0 || memory.HasFailed;

    public bool JacobianStillServes => memory.Rate < 0.01;

    /// <summary>Whether Newton moved the stages by the size of the state, or far and then hardly at all.</summary>
    public bool MovedFar => memory.LargestIncrement > (memory.Rate < 1e-6 ? 0.01 : 1) * farMove;

    private int MostIterations => 9 + Scheme.Stages - 3;

    public void Restart() => memory = new Memory { Choice = firstChoice, LastChoice = firstChoice, Rate = 1 };

    /// <summary>How far to continue the last step's polynomial, in lengths of that step; 0 for not at all.</summary>
    public double ExtrapolationRatio(double h) =>
        memory.LastStep == 0 || Math.Abs(h) > 12 * Math.Abs(memory.LastStep) ? 0 : h / memory.LastStep;

    /// <summary>The verdict after an increment of the given weighted size, or null to iterate again.</summary>
    public StepResult? JudgeIteration(int iteration, double size, bool hasFreshJacobian)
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

        int left = MostIterations - iteration - 1;
        bool isHopeless = rate >= 0.99 || size * StepSizeRule.RoughPower(rate, left + 1) > newtonTolerance * (1 - rate);
        return left <= 0 || (isHopeless && (iteration > 1 || rate >= 2)) ? StepResult.NewtonFailed : null;
    }

    public bool Passes(double error, double h)
    {
        (memory.Error, memory.Step) = (double.IsNaN(error) ? 1e10 : margin * error, h);
        return memory.Error <= 1;
    }

    public double AfterNewtonFailure(double h, bool hadFreshJacobian)
    {
        memory.HasFailed = true;
        if (!hadFreshJacobian)
        {
            return h;
        }

        memory.Leaning = 0;
        if (++memory.Troubles >= 2 && memory.Choice > 0)
        {
            (memory.Choice, memory.Troubles) = (memory.Choice - 1, 0);
        }

        return 0.5 * h;
    }

    public void NoteFailure() => memory.HasFailed = true;

    public double AfterRejection(double h)
    {
        memory.HasFailed = true;
        double factor = 0.85 * StepSizeRule.Factor(memory.Error, Scheme.Stages + 1);
        return h * Math.Max(factor, memory.LastStep == 0 ? 0.01 : 0.1);
    }

    public double AfterAcceptance(bool keepsJacobian)
    {
        int exponent = Scheme.Stages + 1;
        double error = Math.Max(memory.Error, 1e-10);
        double factor = 0.85 * StepSizeRule.Factor(error, exponent);
        if (memory.LastStep != 0 && memory.Choice == memory.LastChoice)
        {
            // Gustafsson's rule: an error constant that is growing will go on growing.
            double trend = memory.Step / memory.LastStep * StepSizeRule.Factor(error / memory.LastError, exponent);
            factor *= Math.Clamp(trend, 0.2, 1);
        }

        factor = Math.Min(factor, Math.Max(0.2 / memory.Rate, 0.8));
        factor = Math.Clamp(factor, 0.2, memory.HasFailed ? 1 : 8);
        (memory.LastStep, memory.LastError) = (memory.Step, Math.Max(error, 0.01));
        (memory.LastChoice, memory.HasFailed) = (memory.Choice, false);
        ChooseOrder();
        return keepsFactors && keepsJacobian && factor is > 0.95 and < 1.3 ? memory.Step : memory.Step * factor;
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    /// <summary>
    /// All orders cost about the same per step. So where the error limits the step, a higher order is better; and where
    /// Newton does, a lower one, whose polynomial can be continued further.
    /// </summary>
    private void ChooseOrder()
    {
        bool errorLimits = memory.Error > 0.02 && memory.Rate < 0.1;
        bool newtonLimits = memory.Error < 0.002 && memory.Iterations > 2;
        memory.Leaning = errorLimits ? Math.Max(memory.Leaning, 0) + 1
            : newtonLimits ? Math.Min(memory.Leaning, 0) - 1
            : 0;
        if (memory.Leaning >= 2 || memory.Leaning <= -2)
        {
            memory.Choice = Math.Clamp(memory.Choice + Math.Sign(memory.Leaning), 0, schemes.Length - 1);
            (memory.Leaning, memory.Troubles) = (0, 0);
        }
    }

    private struct Memory
    {
        public int Choice, LastChoice;
        public int Iterations, Leaning, Troubles;
        public bool HasFailed;
        public double Step, LastStep;
        public double Error, LastError;
        public double Rate, LastQuotient, LargestIncrement, LastIncrement;
    }
}
