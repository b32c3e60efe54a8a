using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Counts the terms that a model file expands to, and refuses too many before they are made.</summary>
internal sealed class Budget(SourceText source)
{
    // A loop is judged by its pace only after this much work, so that one costly boundary row does not condemn it.
    private const long Trial = 3_000_000;

    public long Spent { get; set; }

    /// <summary>
    /// Checks a loop that began when <paramref name="start"/> terms were spent and has done some of its rounds.
    /// </summary>
    public void Check(int at, long start, double done, double rounds)
    {
        double pace = Spent - start > Trial && done > 2 ? (Spent - start) / done : 1;
        if (Spent + (pace * (rounds - done)) > Limits.ExpandedTerms)
        {
            throw source.Error(
                at, Limits.Exceeded("With its loops written out, the model", Limits.ExpandedTerms, "terms"));
        }
    }
}
