namespace Stepwell.Text;

/// <summary>Guesses which name was meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 64;

    /// <summary>" Did you mean 'x'?" for the closest of the names, or the fallback if none is close.</summary>
    public static string Suggest(string written, IEnumerable<string> names, string fallback = "")
    {
        string? best = null;
        int least = written.Length > LongestCompared ? 0 : 1 + Math.Min(written.Length - 1, (written.Length + 4) / 4);
        foreach (string name in names)
        {
            if (Math.Abs(name.Length - written.Length) < least && name != written
                && Distance(written, name) is var distance && distance < least)
            {
                (best, least) = (name, distance);
            }
        }

        return best is null ? fallback : $" Did you mean '{best}'?";
    }

    /// <summary>The number of letters to add, drop, change or swap with a neighbour, whatever their case.</summary>
    private static int Distance(string a, string b)
    {
        (a, b) = (a.ToUpperInvariant(), b.ToUpperInvariant());
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), 1 + Math.Min(cost[i - 1, j], cost[i, j - 1]));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
