using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// Holds the NDF to order 2 where the higher orders are unstable. These amplify waves, the modes near the imaginary
/// axis, that turn by about a radian in a step (Hairer and Wanner II, V.2), until error control has to follow a ringing
/// of their own making. So when steps are rough, it asks which mode their error lies in. A true oscillation can look
/// the same, so order 2 is only tried, and is kept while its steps are the longer ones.
/// </summary>
/// <remarks>The numbers were tuned on chains of springs, LC ladders and the problems in bench/.</remarks>
internal sealed class NdfStability(OdeSystem system, StageSolver newton)
{
    /// <summary>
    /// A step of order k is rough if ‖∇^(k+1) y‖ is this share of ‖∇^k y‖. For a wave, that is about its turn.
    /// </summary>
    public const double Rough = 0.4;

    // The highest order that is A-stable.
    private const int StableOrder = 2;

    // The rough steps before a look. Each look that finds no wave doubles them, and it takes several finds in a row.
    private const int FirstWait = 4, LongestWait = 64, FindsInARow = 2;

    // A wave has |λ| above the first share of the shift, which is about 2/h, and |Re λ| below the second share of |λ|.
    private const double LeastTurn = 0.2, MostDamping = 0.4;

    // Order 5 is stable on a wave up to the turn 0.7. Order 2 has to beat only a share of that, since the waves that
    // are found first are seldom the fastest.
    private const double StableTurn = 0.2;

    // The steps of a trial. Order 2 is kept for twice as many, and each later time for twice as many again.
    private const int TrialSteps = 400;

    // In tolerances: the error that an iterative solve may leave.
    private const double LinearTolerance = 0.01;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray[] powers = AlignedArray.Many(3, system.Context.Size);
    private Memory memory;

    /// <summary>Whether the orders above 2 have met waves since the reset.</summary>
    public bool HasMetWaves => memory.Trials > 0;

    public void Reset() => memory = new Memory { Wait = FirstWait };

    /// <summary>Takes note of an accepted step and its error, and gives the highest order for the next.</summary>
    public int HighestOrder(int order, double step, bool isRough, AlignedArray error)
    {
        if (memory.StepToBeat > 0)
        {
            ContinueTrial(Math.Abs(step));
        }
        else if (isRough && order > StableOrder && ++memory.Steps >= memory.Wait)
        {
            Look(Math.Abs(step), error);
        }

        return memory.StepToBeat > 0 ? StableOrder : NdfOrderChoice.Highest;
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private void Look(double step, AlignedArray error)
    {
        double frequency = WaveFrequency(error);
        bool isWave = frequency > 0;
        memory.Steps = 0;
        memory.Finds = isWave ? memory.Finds + 1 : 0;
        memory.Wait = isWave ? FirstWait : Math.Min(2 * memory.Wait, LongestWait);
        if (memory.Finds == FindsInARow)
        {
            (memory.Finds, memory.StepToBeat) = (0, Math.Min(step, StableTurn / frequency));
            memory.Trials++;
        }
    }

    /// <summary>After a trial in vain, the next waits twice as long as the last did.</summary>
    private void ContinueTrial(double step)
    {
        bool isInVain = ++memory.Steps % TrialSteps == 0 && step < memory.StepToBeat;
        if (isInVain || memory.Steps > Math.ScaleB(TrialSteps, memory.Trials - memory.TrialsInVain))
        {
            memory.TrialsInVain += isInVain ? 1 : 0;
            memory.Wait = isInVain ? (long)Math.ScaleB(LongestWait, memory.TrialsInVain) : FirstWait;
            (memory.Steps, memory.StepToBeat) = (0, 0);
        }
    }

    /// <summary>
    /// |λ| of the wave that the error lies in, or 0. It applies S = (σ M − J)⁻¹ σ M twice with the factors at hand, and
    /// fits S² e = a S e − b e. For a pair of modes with z = λ/σ, the roots of that recurrence are 1/(1 − z), so
    /// a/b = 2 Re(1 − z) and 1/b = |1 − z|².
    /// </summary>
    private double WaveFrequency(AlignedArray error)
    {
        (AlignedArray e, AlignedArray once, AlignedArray twice) = (powers[0], powers[1], powers[2]);
        context.Space.Copy(error, e);
        ApplyResolvent(e, once);
        ApplyResolvent(once, twice);
        foreach (AlignedArray power in powers)
        {
            Weigh(power);
        }

        double ee = Dot(e, e), eo = Dot(e, once), oo = Dot(once, once), et = Dot(e, twice), ot = Dot(once, twice);
        double determinant = (ee * oo) - (eo * eo);
        double a = ((ee * ot) - (eo * et)) / determinant, b = ((eo * ot) - (oo * et)) / determinant;
        double real = 1 - (a / (2 * b)), modulus = Math.Sqrt((1 / b) - 1 + (2 * real));
        bool isWave = modulus > LeastTurn && Math.Abs(real) < MostDamping * modulus;
        return isWave ? modulus * Math.Abs(newton.Matrix.Shift) : 0;
    }

    private void Weigh(AlignedArray v)
    {
        for (int i = 0; i < v.Length; i++)
        {
            v[i] *= context.Weights[i];
        }
    }

    private void ApplyResolvent(AlignedArray x, AlignedArray result)
    {
        context.Space.Scale(newton.Matrix.Shift, system.Mass.Times(x, result), result);
        newton.Matrix.Solve(result, LinearTolerance);
    }

    private double Dot(AlignedArray a, AlignedArray b) => context.Space.Dot(a, b);

    private struct Memory
    {
        // Rough steps since the last look, or all steps of the trial.
        public long Steps, Wait;
        public int Finds, Trials, TrialsInVain;

        // What the higher orders could do; 0 while the order is free.
        public double StepToBeat;
    }
}
