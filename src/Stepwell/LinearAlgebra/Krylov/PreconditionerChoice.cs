using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A preconditioner on offer, with its expected cost for one whole solve, in products with the matrix.
/// </summary>
internal readonly record struct Candidate(Func<ApproximateInverse> Create, double ExpectedCost);

/// <summary>
/// Uses the first of some preconditioners, and moves to another when the one in use fails, or has cost so much more
/// than the other is expected to that a change pays. Costs are counted and never timed, so runs repeat exactly, and
/// all processes decide alike.
/// </summary>
internal sealed class PreconditionerChoice(Candidate[] candidates, VectorSpace space) : ILinearOperator
{
    /// <summary>The cost of an iteration apart from the preconditioner: a product and the vector work.</summary>
    private const double IterationCost = 3;

    /// <summary>More iterations than this are a sign that the preconditioner has aged.</summary>
    private const int ManyIterations = 15;

    /// <summary>A change costs about as much as this many solves.</summary>
    private const double SolvesPerChange = 10;

    private readonly ApproximateInverse?[] created = new ApproximateInverse?[candidates.Length];
    private readonly double[] expectedCosts = Array.ConvertAll(candidates, candidate => candidate.ExpectedCost);
    private readonly bool[] hasFailed = new bool[candidates.Length];
    private AlignedArray values;
    private int current;
    private double costPerApply, regret;

    public ApproximateInverse Current => created[current] ??= candidates[current].Create();

    /// <summary>False if every candidate breaks down on this matrix.</summary>
    public bool Update(AlignedArray values)
    {
        this.values = values;
        Array.Clear(hasFailed);
        return TryUpdate() || MoveOn();
    }

    public void Apply(AlignedArray x, AlignedArray result) => Current.Apply(x, result);

    /// <summary>Learns from a solve. True if it failed, and is worth repeating with what has changed.</summary>
    public bool ShouldRetry(long iterations, bool isConverged)
    {
        if ((!isConverged || iterations > ManyIterations) && !space.All(!Current.Renew(values)))
        {
            return (TryUpdate() || MoveOn()) && !isConverged;
        }

        double cost = (iterations + 1) * (costPerApply + IterationCost);
        if (Current is not ExactInverse)
        {
            expectedCosts[current] += (isConverged ? 0.2 : 1) * (cost - expectedCosts[current]);
        }

        if (!isConverged)
        {
            return MoveOn();
        }

        if (Current is not ExactInverse && BestOther() is >= 0 and int other)
        {
            regret = Math.Max(0, regret + cost - expectedCosts[other]);
            if (regret > SolvesPerChange * expectedCosts[other])
            {
                (current, regret) = (other, 0);
                _ = TryUpdate() || MoveOn();
            }
        }

        return false;
    }

    public void Reset()
    {
        (current, regret) = (0, 0);
        for (int k = 0; k < created.Length; k++)
        {
            created[k]?.Reset();
            expectedCosts[k] = candidates[k].ExpectedCost;
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref current);
        archive.Sync(ref regret);
        archive.Sync(expectedCosts.AsSpan());
        for (int k = 0; k < created.Length; k++)
        {
            created[k] = archive.Sync(created[k] is not null) ? created[k] ?? candidates[k].Create() : null;
            created[k]?.Persist(archive);
        }
    }

    /// <summary>Restored after the update that follows <see cref="Persist"/>, which would clear it.</summary>
    public void PersistFailures(Archive archive) => archive.Sync(hasFailed.AsSpan());

    private bool TryUpdate()
    {
        double cost = space.Max(Current.Update(values) ? Current.Cost : double.PositiveInfinity);
        costPerApply = double.IsFinite(cost) ? cost : costPerApply;
        return double.IsFinite(cost);
    }

    /// <summary>Gives up the one in use for this matrix. If no other works, it stays.</summary>
    private bool MoveOn()
    {
        int original = current;
        hasFailed[current] = true;
        while (BestOther() is >= 0 and int other)
        {
            (current, regret) = (other, 0);
            if (TryUpdate())
            {
                return true;
            }

            hasFailed[current] = true;
        }

        current = original;
        return false;
    }

    private int BestOther()
    {
        int best = -1;
        for (int k = 0; k < candidates.Length; k++)
        {
            if (k != current && !hasFailed[k] && (best < 0 || expectedCosts[k] < expectedCosts[best]))
            {
                best = k;
            }
        }

        return best;
    }
}
