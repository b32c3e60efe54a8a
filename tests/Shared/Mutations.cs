using CsCheck;

namespace Stepwell.Testing;

/// <summary>Feeds a reader damaged copies of a valid file. Each must load, or get an error that says where.</summary>
internal static class Mutations
{
    private const string Characters = "()[]{}'\"#;:,.=+-*/^<>&!%_ \n\t0129eEdtiN−²π\0";

    public static void LoadOrGetALocatedError(string path, Action<string> load, string valid, int rounds = 1500)
    {
        File.WriteAllText(path, valid);
        load(path);
        foreach (string text in Of(valid, rounds))
        {
            File.WriteAllText(path, text);
            Exception failure = Record.Exception(() => load(path));
            Assert.True(failure is null or InputException { File: not null }, $"{failure}\n{text}");
        }
    }

    /// <summary>The text cut off at many places, and then with pieces cut out, copied and put in.</summary>
    public static IEnumerable<string> Of(string valid, int rounds)
    {
        for (int length = 0; length < valid.Length; length += 1 + (3 * valid.Length / rounds))
        {
            yield return valid[..length];
        }

        var edits = Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 8], Gen.Int[0, 9999], Gen.Int[-1, 12]).Array[1, 3];
        var random = new PCG(1, 2026);
        for (int round = 0; round < rounds; round++)
        {
            string text = valid;
            foreach ((int where, int cut, int from, int copied) in edits.Generate(random, null, out _))
            {
                int at = where % (text.Length - cut);
                string piece = copied < 4
                    ? $"{Characters[from % Characters.Length]}"
                    : valid.Substring(from % (valid.Length - copied), copied);
                text = text[..at] + (copied < 0 ? "" : piece) + text[(at + (cut / 2))..];
            }

            yield return text;
        }
    }
}
