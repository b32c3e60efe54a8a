using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>
/// Finds the assignments, branches, calls and routines in Fortran, and the assignments in C and Matlab. What it does
/// not understand becomes an <see cref="OpaqueStep"/>, which matters only if a rate depends on it.
/// </summary>
internal sealed class InlineParser(InlineCode code, Fragment block, Language language)
{
    private readonly Queue<Fragment> statements = new(FortranText.Statements(block, language));
    private int depth;

    public List<InlineStep> ReadAll()
    {
        var steps = new List<InlineStep>();
        while (statements.Count > 0)
        {
            steps.AddRange(ReadBlock(out _));
        }

        return steps;
    }

    private static string Keyword(Fragment statement) => statement.Word.ToUpperInvariant();

    private static AssignStep? AsAssignment(Fragment statement)
    {
        Fragment after = statement.AfterWord.Bracketed().After;
        return statement.Word != "" && after.Text is ['=', not ('=' or '>'), ..]
            ? new AssignStep(statement[..^after.Length], after[1..])
            : null;
    }

    /// <summary>A statement without the number or name that labels it.</summary>
    private static Fragment Unlabelled(Fragment statement) => statement.AfterWord.Text is [':', not ':', ..]
        ? statement.AfterWord[1..]
        : statement[(statement.Length - statement.Text.AsSpan().TrimStart("0123456789").Length)..];

    /// <summary>Reads up to the next END or ELSE, which is returned as the closing statement.</summary>
    private List<InlineStep> ReadBlock(out Fragment? closing)
    {
        var steps = new List<InlineStep>();
        while (statements.TryDequeue(out Fragment statement))
        {
            closing = statement = Unlabelled(statement);
            if (AsAssignment(statement) is null && language <= Language.F77
                && Keyword(statement) is ['E', 'N', 'D', ..] or "ELSE" or "ELSEIF")
            {
                return steps;
            }

            Read(statement, steps);
        }

        closing = null;
        return steps;
    }

    private void Read(Fragment statement, List<InlineStep> steps)
    {
        if (++depth > Limits.CodeNesting)
        {
            throw statement.Error(Limits.Exceeded("This code", Limits.CodeNesting, "levels of nesting"));
        }

        if (AsAssignment(statement) is { } assignment)
        {
            steps.Add(assignment);
        }
        else if (language <= Language.F77)
        {
            ReadFortran(statement, steps);
        }
        else
        {
            ReadOtherLanguage(statement, steps);
        }

        depth--;
    }

    private void ReadFortran(Fragment statement, List<InlineStep> steps)
    {
        Fragment rest = statement.AfterWord;
        switch (Keyword(statement))
        {
            case "IF":
                steps.Add(ReadBranch(rest));
                break;
            case "CALL":
                steps.Add(new CallStep(rest[..rest.Word.Length], [.. rest.AfterWord.Bracketed().Inside.Split(',')]));
                break;
            case "USE":
                code.Use(rest);
                break;
            case "PARAMETER":
                steps.AddRange(rest.Bracketed().Inside.Split(',').Select(AsAssignment).OfType<AssignStep>());
                break;
            case "DO" or "SELECT" or "INTERFACE" when rest.Text is not [>= '0' and <= '9', ..]:
            case "TYPE" when rest.Text is not ['(', ..]:
                steps.Add(new OpaqueStep(statement.Place, ReadBlock(out _)));
                break;
            case var _ when RoutineHead(statement) is { } head:
                ReadRoutine(head);
                break;
            case "REAL" or "INTEGER" or "DOUBLE" or "LOGICAL":
                ReadDeclaration(statement, steps);
                break;
            case "IMPLICIT" or "COMMON" or "SAVE" or "PUBLIC" or "PRIVATE" or "MODULE" or "CONTAINS" or "CHARACTER":
            case "WRITE" or "PRINT" or "FORMAT" or "STOP" or "CONTINUE" or "EXTERNAL" or "INTRINSIC" or "DIMENSION":
            case "TYPE" or "OPEN" or "CLOSE" or "CASE" or "DATA":
                break;
            case "INCLUDE" when NamesHeader(rest):
                break;
            case "INCLUDE" or "READ":
                steps.Add(new CallStep(statement[..statement.Word.Length], []));
                break;
            default:
                AddOpaque(statement, steps);
                break;
        }
    }

    // A header only declares. Its name is read from the source, since quoted text is blanked.
    private static bool NamesHeader(Fragment quoted) =>
        quoted.Place.Source!.Text.AsSpan(quoted.Place.Offset, quoted.Length).Trim("'\"").EndsWith(".h");

    private static void ReadOtherLanguage(Fragment statement, List<InlineStep> steps)
    {
        switch (Keyword(statement))
        {
            case "DOUBLE" or "FLOAT" or "INT" or "CONST" or "STATIC" or "EXTERN" or "KPP_REAL":
                while (statement.AfterWord.Word != "")
                {
                    statement = statement.AfterWord;
                }

                steps.AddRange(statement.Split(',').Select(AsAssignment).OfType<AssignStep>());
                break;
            case "GLOBAL" or "PRINTF" or "FPRINTF" or "DISP":
                break;
            case not ("IF" or "FOR" or "WHILE" or "SWITCH" or "") when !statement.Text.Contains('='):
                steps.Add(new CallStep(statement[..statement.Word.Length], []));
                break;
            default:
                AddOpaque(statement, steps);
                break;
        }
    }

    /// <summary>
    /// Puts in doubt what follows, and the name before the statement's own '=', as in "if (a) k *= 2".
    /// </summary>
    private static void AddOpaque(Fragment statement, List<InlineStep> steps)
    {
        steps.Add(new OpaqueStep(statement.Place, null));
        for (Fragment rest = statement[..Math.Clamp(statement.Find('='), 0, 1000)]; rest.Length > 0;)
        {
            Fragment after = rest.AfterWord.Bracketed().After;
            if (rest.Word != "" && after.Text.AsSpan().TrimStart("+-*/").IsEmpty)
            {
                steps.Add(new AssignStep(rest[..^after.Length], statement));
            }

            rest = after.Length < rest.Length ? after : rest[1..];
        }
    }

    private BranchStep ReadBranch(Fragment afterIf)
    {
        (Fragment condition, Fragment action) = afterIf.Bracketed();
        var branch = new BranchStep(condition, [], []);
        if (!action.Text.Equals("THEN", StringComparison.OrdinalIgnoreCase))
        {
            Read(action, branch.Then);
            return branch;
        }

        branch.Then.AddRange(ReadBlock(out Fragment? closing));
        if (closing is { } other && Keyword(other) is "ELSE" or "ELSEIF")
        {
            Fragment rest = other["ELSE".Length..];
            if (Keyword(rest) == "IF")
            {
                Read(rest, branch.Else);
            }
            else
            {
                branch.Else.AddRange(ReadBlock(out _));
            }
        }

        return branch;
    }

    /// <summary>What follows FUNCTION or SUBROUTINE, if the statement opens a routine.</summary>
    private static Fragment? RoutineHead(Fragment statement)
    {
        for (int words = 0; words < 6 && statement.Word != ""; words++)
        {
            if (Keyword(statement) is "FUNCTION" or "SUBROUTINE")
            {
                return statement.AfterWord;
            }

            statement = AfterType(statement);
        }

        return null;
    }

    /// <summary>Skips a word with its kind, such as REAL(dp) or REAL*8.</summary>
    private static Fragment AfterType(Fragment statement) => statement.AfterWord is var rest && rest.Text is ['*', ..]
        ? Unlabelled(rest[1..])
        : rest.Bracketed().After;

    private void ReadRoutine(Fragment head)
    {
        (Fragment parameters, Fragment after) = head.AfterWord.Bracketed();
        string result = Keyword(after) == "RESULT" ? after.AfterWord.Bracketed().Inside.Word : head.Word;
        string[] names = [.. parameters.Split(',').Select(parameter => parameter.Word)];
        List<InlineStep> body = ReadBlock(out _);

        // An interface repeats the head of a routine without its statements.
        if (!body.TrueForAll(step => step is DeclareStep))
        {
            code.Routines[head.Word] = new InlineRoutine(names, result, body);
        }
    }

    private static void ReadDeclaration(Fragment statement, List<InlineStep> steps)
    {
        string type = Keyword(statement);
        Fragment names = statement.Text.IndexOf("::", StringComparison.Ordinal) is >= 0 and var colons
            ? statement[(colons + 2)..]
            : AfterType(type == "DOUBLE" ? statement.AfterWord : statement);
        foreach (Fragment item in names.Split(','))
        {
            steps.Add(new DeclareStep(item.Word, type == "INTEGER"));
            if (AsAssignment(item) is { } initial)
            {
                steps.Add(initial with { Target = item[..item.Word.Length] });
            }
        }
    }
}
