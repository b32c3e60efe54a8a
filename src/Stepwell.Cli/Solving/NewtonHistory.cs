using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>
/// What is kept of a run's Newton iterations, in bounded memory: their order, and some solves to draw.
/// </summary>
internal sealed class NewtonHistory(string name, double relativeTolerance)
{
    private const int MostSampled = 30;

    /// <summary>Orders are counted in bins of a tenth, up to this.</summary>
    private const int BinsPerOrder = 10, HighestOrder = 5;

    /// <summary>Relative to the state, an increment so small that rounding has a say in it.</summary>
    private const double Rounding = 1e-13, LeastRelativeTolerance = 1e-12;

    private readonly long[] orders = new long[(HighestOrder * BinsPerOrder) + 1];
    private readonly List<NewtonIterate> present = [];
    private readonly List<NewtonIterate[]> sample = [];
    private readonly Random random = new(1);
    private long iterations;

    public string Name => name;

    public long Solves { get; private set; }

    /// <summary>The first of the solves with the most iterations.</summary>
    public NewtonIterate[] Longest { get; private set; } = [];

    /// <summary>Solves chosen at random.</summary>
    public IReadOnlyList<NewtonIterate[]> Sample => sample;

    /// <summary>The median of the solves' orders; null if none shows one.</summary>
    public double? Order
    {
        get
        {
            long all = orders.Sum(), below = 0;
            int middle = Array.FindIndex(orders, count => 2 * (below += count) >= all);
            return all == 0 ? null : (double)middle / BinsPerOrder;
        }
    }

    public void Add(NewtonIterate iterate)
    {
        if (iterate.Iteration == 1)
        {
            EndSolve();
            Solves++;
        }

        iterations++;
        present.Add(iterate);
    }

    /// <summary>Takes in the solve under way. Call it after the last iteration.</summary>
    public void EndSolve()
    {
        if (present.Count == 0)
        {
            return;
        }

        if (OrderOf(present) is { } order)
        {
            orders[(int)Math.Round(Math.Min(order, HighestOrder) * BinsPerOrder)]++;
        }

        Longest = present.Count > Longest.Length ? [.. present] : Longest;
        if (sample.Count < MostSampled)
        {
            sample.Add([.. present]);
        }
        else if (random.NextInt64(Solves) is var place and < MostSampled)
        {
            sample[(int)place] = [.. present];
        }

        present.Clear();
    }

    /// <summary>A state is at most 1 / rtol in tolerances.</summary>
    public bool IsAboveRounding(NewtonIterate iterate) =>
        iterate.Increment > Rounding / Math.Max(relativeTolerance, LeastRelativeTolerance);

    public string Summary() => Solves == 0
        ? "no iterations. Explicit and Rosenbrock methods take none, nor does a linear fast part."
        : $"{Wording.Count(iterations, "iteration")} in {Wording.Count(Solves, "solve")}, at most {Longest.Length}; "
            + (Order is { } order
                ? $"observed order {Wording.Number(order)}."
                : "too few to show an order. Long fixed steps (--step) on a nonlinear model need more.");

    /// <summary>p in d₂/d₁ = (d₁/d₀)^p, from the last three increments in a row that fall, above rounding.</summary>
    private double? OrderOf(List<NewtonIterate> solve)
    {
        for (int k = solve.Count - 1; k >= 2; k--)
        {
            (double first, double second, double third) =
                (solve[k - 2].Increment, solve[k - 1].Increment, solve[k].Increment);
            if (IsAboveRounding(solve[k]) && third < second && second < first && double.IsFinite(first))
            {
                return Math.Log(third / second) / Math.Log(second / first);
            }
        }

        return null;
    }
}
