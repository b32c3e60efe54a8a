namespace Stepwell.Control;

/// <summary>
/// The number of stages of Radau IIA. In SIMD lanes all orders cost about the same per step. So where the error limits
/// the step a higher order is better, and where Newton does a lower one, whose polynomial can be continued further.
/// </summary>
/// <remarks>
/// Hairer and Wanner (J. Comput. Appl. Math. 111, 1999) also choose by the contraction rate. The numbers here were
/// tuned on the problems in bench/.
/// </remarks>
internal struct RadauOrderChoice
{
    public const int FewestStages = 3, MostStages = 7;

    // A step votes for a higher order with an error above the first and a contraction rate below the second.
    private const double LimitingError = 0.02, FastContraction = 0.1;

    // It votes for a lower order with an error below the first and more iterations than the second.
    private const double IdleError = 0.002;
    private const int FewIterations = 2;

    private const int VotesToChange = 2, FailuresToLower = 2;

    // From this relative tolerance down, a run starts with seven stages and not five.
    private const double TightTolerance = 1e-7;

    private readonly int fewest, most, first;

    // Votes in a row: positive for a higher order, negative for a lower one.
    private int votes;
    private int newtonFailures;

    /// <param name="relativeTolerance">That of the run.</param>
    /// <param name="fixedStages">3, 5 or 7 to keep to one order.</param>
    public RadauOrderChoice(double relativeTolerance, int? fixedStages)
    {
        (fewest, most) = (fixedStages ?? FewestStages, fixedStages ?? MostStages);
        first = fixedStages ?? (relativeTolerance > TightTolerance ? 5 : 7);
        Restart();
    }

    public int Stages { get; private set; }

    /// <summary>The stages of the last accepted step.</summary>
    public int LastStages { get; private set; }

    public void Restart()
    {
        LastStages = Stages = first;
        votes = newtonFailures = 0;
    }

    public void AfterAcceptance(double error, double contractionRate, int iterations)
    {
        LastStages = Stages;
        if (error > LimitingError && contractionRate < FastContraction)
        {
            votes = Math.Max(votes, 0) + 1;
        }
        else if (error < IdleError && iterations > FewIterations)
        {
            votes = Math.Min(votes, 0) - 1;
        }
        else
        {
            votes = 0;
        }

        if (Math.Abs(votes) >= VotesToChange)
        {
            Move(Math.Sign(votes));
        }
    }

    /// <summary>Newton has failed although its Jacobian was fresh.</summary>
    public void AfterNewtonFailure()
    {
        votes = 0;
        if (++newtonFailures >= FailuresToLower && Stages > fewest)
        {
            Move(-1);
        }
    }

    private void Move(int direction)
    {
        Stages = Math.Clamp(Stages + (2 * direction), fewest, most);
        votes = newtonFailures = 0;
    }
}
