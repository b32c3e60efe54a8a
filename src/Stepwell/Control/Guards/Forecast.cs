using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Guesses how large the states will get that are still rising from zero. Far down a chain of reactions they begin as
/// high powers of t, whose digits would cost many steps and soon be dwarfed. J carries the sizes, and the units, from
/// each state to those that it feeds: s = Σ |J(i, j)| s(j) / (|J(i, i)| + 1 / τ) for a time τ ahead.
/// </summary>
internal sealed class Forecast(SolveContext context, MatrixStructure structure)
{
    // τ in multiples of the time for which a state has been rising. A guess may be too high by this for each link.
    private const double Horizon = 100;

    // Chains against the order of the states are followed for this many links.
    private const int MostSweeps = 24;

    private readonly SparsityPattern pattern = structure.Pattern;
    private readonly AlignedArray jacobian = new(structure.Pattern.Count), sizes = context.NewVector();
    private readonly bool[] isOpen = new bool[context.Size];

    /// <summary>The guess for each state, or its present size.</summary>
    /// <param name="step">The step.</param>
    /// <param name="ages">For how long each state has been rising; 0 for one that is not.</param>
    public AlignedArray Of(AttemptedStep step, AlignedArray ages)
    {
        step.EvaluateJacobian(jacobian);
        for (int i = 0; i < isOpen.Length; i++)
        {
            sizes[i] = Math.Min(Math.Abs(context.Start[i]), Math.Abs(context.End[i]));
            isOpen[i] = ages[i] > 0;
        }

        bool hasGrown = true;
        for (int sweep = 0; sweep < MostSweeps && hasGrown; sweep++)
        {
            hasGrown = false;
            for (int i = 0; i < isOpen.Length; i++)
            {
                hasGrown |= isOpen[i] && TryGuess(i, Math.Min(Horizon * ages[i], Math.Abs(step.TimeLeft)));
            }
        }

        return sizes;
    }

    /// <summary>Only states that have their sizes count, so that no loop can feed a guess back into itself.</summary>
    private bool TryGuess(int state, double time)
    {
        double feed = 0, drain = 1 / time;
        for (int k = pattern.RowStarts[state]; k < pattern.RowStarts[state + 1]; k++)
        {
            int source = pattern.Columns[k];
            drain += source == state ? Math.Abs(jacobian[k]) : 0;
            feed += isOpen[source] ? 0 : Math.Abs(jacobian[k]) * sizes[source];
        }

        if (!(feed / drain is > 0 and < double.PositiveInfinity))
        {
            return false;
        }

        sizes[state] = feed / drain;
        isOpen[state] = false;
        return true;
    }
}
