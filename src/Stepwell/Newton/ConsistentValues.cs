using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Makes a state satisfy the algebraic equations while M y stays as given: solves Lᵀ f(t, y + N z) = 0 for z by damped
/// Newton, with N and L the null spaces of M. The index is 1 exactly if Lᵀ J N is regular.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class ConsistentValues
{
    private const int MostIterations = 300;

    // In tolerances: the error to get under, what is accepted if no step improves it, and the shortest damped step.
    private const double Tolerance = 1e-4, NoiseLevel = 1, ShortestMove = 1e-6;

    // The last nudge is as large as the state, and each is this many times the one before.
    private const int MostNudges = 3;
    private const double NudgeGrowth = 30;

    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly AlgebraicJacobian reduced;
    private readonly AlignedArray step, nextStep, guess, trial, f;

    public ConsistentValues(OdeSystem system)
    {
        (this.system, context) = (system, system.Context);
        if (system.Structure is null || context.Space.Distribution is not null)
        {
            throw new ArgumentException("A singular mass matrix needs the problem's Sparsity, and a single process.");
        }

        reduced = new AlgebraicJacobian(system, JacobianSource.For(system));
        (step, nextStep) = (new AlignedArray(Spaces.Dimension), new AlignedArray(Spaces.Dimension));
        (guess, trial, f) = (context.NewVector(), context.NewVector(), context.NewVector());
    }

    public NullSpaces Spaces => reduced.Spaces;

    /// <summary>After a failure, the algebraic state most to blame.</summary>
    public int Culprit { get; private set; }

    /// <summary>Corrects y in place. Returns Success, HighIndex or Inconsistent.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public SolveStatus Enforce(double t, AlignedArray y)
    {
        // An automatic tolerance does not know yet how large the values are that the equations will give.
        bool wantsDigits = context.Scale.HasAutomatic;
        if (wantsDigits && TryForDigits(t, y))
        {
            return SolveStatus.Success;
        }

        SolveStatus status = Search(t, y);
        if (wantsDigits && status == SolveStatus.Success)
        {
            TryForDigits(t, y);
        }

        return status;
    }

    /// <summary>
    /// Iterates until each state has digits, however small it is. If that stalls, y is left as it was.
    /// </summary>
    private bool TryForDigits(double t, AlignedArray y)
    {
        const int MostTries = 100;
        const double SmallCorrection = 1e-6;
        reduced.Solver.Reset();
        y.Span.CopyTo(guess);
        for (int iteration = 0; iteration < MostTries; iteration++)
        {
            context.Scale.UpdateForDigits(y);
            double size = Factor(t, y) ? Correction(t, y, step) : double.NaN;
            if (size < SmallCorrection)
            {
                Move(y, 1, y);
                return true;
            }

            // A state at zero would have all the weight, so the step is judged by the sizes that it leads to.
            Move(y, 1, trial);
            for (int i = 0; i < y.Length; i++)
            {
                trial[i] = Math.Abs(y[i]) + Math.Abs(trial[i]);
            }

            context.Scale.UpdateForDigits(trial);
            if (!double.IsFinite(size) || !DampedStep(t, y, SizeOf(step), passesPoles: false))
            {
                if (size < NoiseLevel)
                {
                    return true;
                }

                break;
            }
        }

        guess.Span.CopyTo(y);
        return false;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private SolveStatus Search(double t, AlignedArray y)
    {
        y.Span.CopyTo(guess);
        SolveStatus status = Iterate(t, y, passesPoles: false);
        for (int retry = 0; retry < 2 && status != SolveStatus.Success; retry++)
        {
            // The last resort is 0, since a guess may be so far out that its equation is flat or overflows.
            for (int column = 0; column < step.Length; column++)
            {
                step[column] = -retry * guess[StateOf(column)] / Spaces.Directions[column][0].Value;
            }

            Move(guess, 1, y);
            SolveStatus next = Iterate(t, y, passesPoles: true);
            status = next == SolveStatus.HighIndex ? status : next;
        }

        return status;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private SolveStatus Iterate(double t, AlignedArray y, bool passesPoles)
    {
        reduced.Solver.Reset();
        double rounding = context.Scale.RoundingLevel;
        var test = new ConvergenceTest(ConvergenceTest.Reachable(Tolerance, rounding), rounding, NoiseLevel);
        bool wasRegular = false;
        for (int iteration = 0, nudges = 0; iteration < MostIterations; iteration++)
        {
            context.Scale.Update(y);
            bool isRegular = Factor(t, y);
            wasRegular |= isRegular;
            double size = isRegular ? Correction(t, y, step) : double.NaN;
            if (test.IsMet(size, ConvergenceTest.CautiousRate))
            {
                Move(y, 1, y);
                return SolveStatus.Success;
            }

            if (double.IsFinite(size) && DampedStep(t, y, size, passesPoles))
            {
                continue;
            }

            // No damping makes the next correction smaller.
            if (test.IsNoise(size, quotient: 1, hasFreshJacobian: true))
            {
                return SolveStatus.Success;
            }

            Culprit = isRegular ? LargestCorrection() : LeastDetermined();
            if (++nudges > MostNudges)
            {
                return wasRegular ? SolveStatus.Inconsistent : SolveStatus.HighIndex;
            }

            Nudge(y, nudges);
        }

        Culprit = LargestCorrection();
        return SolveStatus.Inconsistent;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Factor(double t, AlignedArray y)
    {
        context.Counters.JacobianEvaluations++;
        context.Counters.Factorizations++;
        reduced.Evaluate(t, y);
        return reduced.Factor();
    }

    /// <summary>Finds the Newton correction at y with the present factors. Returns its size in tolerances.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double Correction(double t, AlignedArray y, AlignedArray z)
    {
        context.Counters.NewtonIterations++;
        system.Evaluate(t, y, f);
        for (int row = 0; row < z.Length; row++)
        {
            z[row] = 0;
            foreach ((int index, double value) in Spaces.Constraints[row])
            {
                z[row] -= value * f[index];
            }
        }

        reduced.Solver.Solve(z);
        return SizeOf(z);
    }

    private double SizeOf(AlignedArray z)
    {
        double size = 0;
        for (int column = 0; column < z.Length; column++)
        {
            size = Math.Max(size, SizeOf(z, column));
        }

        return size;
    }

    private double SizeOf(AlignedArray z, int column) =>
        Math.Abs(z[column] * Spaces.Directions[column][0].Value) * context.Weights[StateOf(column)];

    /// <summary>
    /// Halves the step until the next correction is smaller than this one (Deuflhard's monotonicity test).
    /// </summary>
    private bool DampedStep(double t, AlignedArray y, double size, bool passesPoles)
    {
        for (double damping = 1; damping * size > ShortestMove; damping /= 2)
        {
            if (!passesPoles && LeapsOverPole(t, y, damping))
            {
                continue;
            }

            Move(y, damping, trial);
            double next = Correction(t, trial, nextStep);

            // Where the equation is flat a short step changes nothing that shows, and is taken all the same.
            if (next <= size && (damping < 1 || next < size))
            {
                trial.Span.CopyTo(y);
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a state would change its sign although f is infinite at its zero.</summary>
    private bool LeapsOverPole(double t, AlignedArray y, double damping)
    {
        Move(y, damping, trial);
        bool changesSign = false;
        for (int column = 0; column < step.Length; column++)
        {
            int state = StateOf(column);
            if (trial[state] * y[state] < 0)
            {
                trial[state] = 0;
                changesSign = true;
            }
        }

        if (changesSign)
        {
            system.Evaluate(t, trial, f);
        }

        return changesSign && f.Span.ContainsAny(double.PositiveInfinity, double.NegativeInfinity);
    }

    /// <summary>Leaves a guess at which the equations happen to be flat or undefined, such as 0 in z² = x.</summary>
    private void Nudge(AlignedArray y, int attempt)
    {
        double share = Math.Pow(NudgeGrowth, attempt - MostNudges);
        for (int column = 0; column < step.Length; column++)
        {
            step[column] = IrregularVector.Positive(column) * share * (1 + Math.Abs(y[StateOf(column)]));
        }

        Move(y, 1, y);
    }

    private void Move(AlignedArray y, double fraction, AlignedArray result)
    {
        y.Span.CopyTo(result);
        for (int column = 0; column < step.Length; column++)
        {
            foreach ((int index, double value) in Spaces.Directions[column])
            {
                result[index] += fraction * step[column] * value;
            }
        }
    }

    private int StateOf(int column) => Spaces.Directions[column][0].Index;

    private int LargestCorrection() => StateOf(Enumerable.Range(0, step.Length).MaxBy(column => SizeOf(step, column)));

    private int LeastDetermined()
    {
        var sums = new double[step.Length];
        for (int k = 0; k < reduced.Pattern.Count; k++)
        {
            sums[reduced.Pattern.Columns[k]] += Math.Abs(reduced.Values[k]);
        }

        return StateOf(Enumerable.Range(0, sums.Length).MinBy(column => sums[column]));
    }
}
