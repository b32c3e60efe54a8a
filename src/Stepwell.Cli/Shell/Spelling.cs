namespace Stepwell.Cli.Shell;

/// <summary>Guesses what a mistyped word was meant to be.</summary>
internal static class Spelling
{
    /// <summary>" Did you mean 'x'?", or nothing if no known word is close.</summary>
    public static string Hint(string word, IEnumerable<string> known)
    {
        string? nearest = known.MinBy(candidate => Distance(word, candidate));
        bool isClose = nearest is not null && Distance(word, nearest) <= Math.Min(2, word.Length / 2);
        return isClose ? Suggest(nearest!) : "";
    }

    public static string Suggest(string word) => $" Did you mean '{word}'?";

    /// <summary>Levenshtein's distance, ignoring letter case.</summary>
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replaced = diagonal + (char.ToLowerInvariant(letter) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
