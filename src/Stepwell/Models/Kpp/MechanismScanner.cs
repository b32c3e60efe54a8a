using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Follows the commands of KPP files, and hands the items of their sections to a mechanism.</summary>
internal sealed class MechanismScanner(Mechanism mechanism)
{
    private const string Sections = "DEFVAR DEFFIX DEFRAD SETVAR SETFIX SETRAD EQUATIONS INITVALUES FAMILIES";

    // These steer KPP's output and the code that it writes, and leave the chemistry alone.
    private const string IgnoredSections = "ATOMS CHECK CHECKALL LOOKAT LOOKATALL MONITOR TRANSPORT TRANSPORTALL "
        + "WRITE_ATM WRITE_SPC WRITE_MAT WRITE_OPT USES";

    private const string Switches = "LANGUAGE INTEGRATOR INTFILE DRIVER JACOBIAN HESSIAN STOICMAT STOCHASTIC DOUBLE "
        + "REORDER MEX DUMMYINDEX EQNTAGS FUNCTION DECLARE UPPERCASEF90 MINVERSION AUTOREDUCE GRAPH FLUX USE "
        + "SPARSEDATA";

    private string? section;
    private int files;
    private int characters;

    public void Scan(SourceText source, int depth = 0)
    {
        characters += source.Text.Length;
        if (characters > Limits.FileCharacters)
        {
            throw source.Error(
                0, Limits.Exceeded("With this file, the mechanism", Limits.FileCharacters, "characters"));
        }

        char[] text = source.Text.ToCharArray();
        for (int start = 0; start < text.Length;)
        {
            int end = NextStop(source, text, start);
            Fragment item = new Fragment(new Place(source, start), new string(text, start, end - start))[..];
            if (item.Length > 0)
            {
                mechanism.Add(section ?? throw item.Error("This stands outside any section, such as #DEFVAR."), item);
            }

            start = end < text.Length && text[end] == '#' ? Command(source, text, end, depth) : end + 1;
        }
    }

    /// <summary>Where the next ';' or '#' is. Comments on the way are blanked out.</summary>
    private static int NextStop(SourceText source, char[] text, int position)
    {
        for (; position < text.Length && text[position] is not (';' or '#'); position++)
        {
            BlankComment(source, text, position);
        }

        return position;
    }

    private static void BlankComment(SourceText source, char[] text, int position)
    {
        Span<char> rest = text.AsSpan(position);
        int length = rest switch
        {
            ['{', ..] => rest.IndexOf('}') is >= 0 and var close
                ? close + 1
                : throw source.Error(position, "This comment is never closed. Add the missing '}'."),
            ['/', '/', ..] => rest.IndexOf('\n') is >= 0 and var end ? end : rest.Length,
            _ => 0,
        };
        rest[..length].Fill(' ');
        rest[0] = Typography.Plain(rest[0]);
    }

    /// <summary>The next run of characters up to white space, a comment or a ';'.</summary>
    private static Fragment NextWord(SourceText source, char[] text, ref int position)
    {
        int start = position;
        for (; position < text.Length; position++)
        {
            BlankComment(source, text, position);
            bool blank = char.IsWhiteSpace(text[position]);
            if (text[position] is ';' or '#' || (blank && position > start))
            {
                break;
            }

            start += blank ? 1 : 0;
        }

        return new Fragment(new Place(source, start), source.Text[start..position]);
    }

    private static bool IsIn(string list, string word) => $" {list} ".Contains($" {word} ", StringComparison.Ordinal);

    /// <summary>Carries out the command at a '#', and returns the position after it.</summary>
    private int Command(SourceText source, char[] text, int at, int depth)
    {
        int position = at + 1;
        string command = NextWord(source, text, ref position).Text.ToUpperInvariant();
        if (IsIn(Sections, command) || IsIn(IgnoredSections, command))
        {
            section = command;
            return position;
        }

        Fragment argument = NextWord(source, text, ref position);
        switch (command)
        {
            case "INCLUDE" or "MODEL":
                Include(argument, command == "MODEL" ? ".def" : "", depth);
                break;
            case "INLINE":
                return Inline(source, at, argument);
            case "LANGUAGE" or "USE":
                mechanism.Code.Prefer(argument.Text);
                break;
            case var _ when !IsIn(Switches, command):
                string[] known = $"{Sections} {IgnoredSections} {Switches} INCLUDE MODEL INLINE".Split(' ');
                throw source.Error(at, $"#{command} is not a command of KPP."
                    + Spelling.Suggest(command, known, " A comment stands in { } or after //."));
        }

        return position;
    }

    private int Inline(SourceText source, int at, Fragment kind)
    {
        const string End = "#ENDINLINE";
        int start = kind.Place.Offset + kind.Length;
        int end = source.Text.IndexOf(End, start, StringComparison.OrdinalIgnoreCase);
        if (end < 0)
        {
            throw source.Error(at, $"This block is never closed. Add the missing {End}.");
        }

        // The rest of the first line is still KPP's, and may hold a comment in braces.
        start = source.Text.IndexOf('\n', start, end - start) is >= 0 and var lineEnd
            && source.Text.AsSpan(start..lineEnd).Trim() is ['{', ..] or ['/', '/', ..] ? lineEnd : start;
        mechanism.Code.Add(kind, new Fragment(new Place(source, start), source.Text[start..end]));
        end += End.Length;
        ReadOnlySpan<char> after = source.Text.AsSpan(end).TrimStart(" \t");
        bool repeatsKind = after.StartsWith(kind.Text, StringComparison.OrdinalIgnoreCase);
        return repeatsKind ? source.Text.Length - after.Length + kind.Length : end;
    }

    private void Include(Fragment argument, string suffix, int depth)
    {
        string name = argument.Text.Trim('"', '\'').Replace('\\', '/') + suffix;
        if (Path.GetFileName(name).ToUpperInvariant() is "ATOMS" or "ATOMS.KPP")
        {
            section = "ATOMS";
            return;
        }

        if (depth >= Limits.IncludeDepth || ++files > Limits.IncludedFiles)
        {
            throw argument.Error(depth >= Limits.IncludeDepth
                ? Limits.Exceeded("This", Limits.IncludeDepth, "levels of #INCLUDE") + " Does a file include itself?"
                : Limits.Exceeded("The mechanism", Limits.IncludedFiles, "included files"));
        }

        string path = mechanism.Code.FindFile(argument.Place, name, name + ".kpp") ?? throw argument.Error(
            mechanism.Code.Files.Refusal
            ?? $"There is no file '{name}' beside this one, in the working directory or in $KPP_HOME/models.");
        Scan(new SourceText(path, TextFile.Read(path)), depth + 1);
    }
}
