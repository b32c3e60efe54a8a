using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Reads the statements of a model file. A word is a keyword only where a name could not stand.</summary>
internal sealed class StatementParser(SourceText source) : FormulaParser(source, Lexer.Read(source, source.Text))
{
    public List<Statement> ReadAll()
    {
        var statements = new List<Statement>();
        while (Next.Kind != TokenKind.End)
        {
            if (!Take(TokenKind.LineEnd))
            {
                statements.Add(ReadRepeated());
            }
        }

        return statements;
    }

    private Statement ReadRepeated()
    {
        Statement statement = ReadStatement();
        if (Next.Is("for") && statement is not (TimeStatement or DataStatement))
        {
            statement = statement with { Loops = ReadLoops() };
            if (statement is Declaration declaration
                && Array.Find(declaration.Items, item => item.Target.Indices.Length == 0)?.Target is { } scalar)
            {
                throw Source.Error(scalar.At, $"'{scalar.Name}' has no index, so 'for' would define it many times. "
                    + $"Write {scalar.Name}[{statement.Loops[0].Variable}], or give it a line of its own.");
            }
        }

        return Next.Kind is TokenKind.End or TokenKind.LineEnd
            ? statement
            : throw Unexpected("an operator or the end of the line");
    }

    private Statement ReadStatement()
    {
        int at = Next.At;
        return TakeKeyword() switch
        {
            "param" => new Declaration(at, SymbolKind.Param, [.. ReadList(ReadAssignment)]),
            "state" => new Declaration(at, SymbolKind.State, [.. ReadList(ReadAssignment)]),
            "let" => new Declaration(at, SymbolKind.Let, [.. ReadList(ReadAssignment)]),
            "output" => new Declaration(at, SymbolKind.Output, [.. ReadList(ReadOutput)]),
            "atol" => new ToleranceStatement(at, [.. ReadList(ReadAssignment)]),
            "nonnegative" => new NonNegativeStatement(at, [.. ReadList(ReadReference)]),
            "time" => new TimeStatement(
                at, ReadFormula(), TakeWord("to") ? ReadFormula() : throw Unexpected("'to', as in 'time 0 to 10'")),
            "when" => ReadEvent(at),
            "at" => ReadSchedule(at),
            "data" => ReadData(),
            _ => ReadEquation(),
        };
    }

    private string? TakeKeyword()
    {
        Token word = Next;
        bool beforeOperand = Peek(1).Kind is TokenKind.Name or TokenKind.Number;
        bool isKeyword = word.Kind == TokenKind.Name && word.Text switch
        {
            "param" or "state" or "let" or "output" or "atol" or "nonnegative" or "data" => beforeOperand,
            "time" => beforeOperand || !LineHas(TokenKind.Assign),
            "when" => beforeOperand || LineHas(TokenKind.Colon),
            "at" => Peek(1).Kind == TokenKind.Number || LineHas(TokenKind.Colon),
            _ => false,
        };
        if (word.Is("every") && LineHas(TokenKind.Colon))
        {
            throw Source.Error(word.At, "A series of times starts with its first one, as in 'at 0 every 8:'.");
        }

        if (!isKeyword && word.Kind == TokenKind.Name && beforeOperand
            && Spelling.Suggest(word.Text, Keywords()) is var guess && (guess != "" || Peek(1).Kind == TokenKind.Name))
        {
            throw Source.Error(word.At, $"{word} does not start a statement." + (guess != "" ? guess
                : $" A line is an equation, or starts with '#' or one of {string.Join(", ", Keywords())}."));
        }

        Position += isKeyword ? 1 : 0;
        return isKeyword ? word.Text : null;
    }

    private static string[] Keywords() =>
        ["param", "state", "let", "time", "output", "when", "at", "data", "nonnegative", "atol"];

    private bool LineHas(TokenKind kind)
    {
        for (int k = 1; Peek(k).Kind != TokenKind.End; k++)
        {
            bool continues =
                Peek(k - 1) is { Kind: >= TokenKind.Plus and <= TokenKind.NotEqual } or { Text: "and" or "or" };
            if (Peek(k).Kind == kind || (Peek(k).Kind == TokenKind.LineEnd && !continues))
            {
                return Peek(k).Kind == kind;
            }
        }

        return false;
    }

    private Assignment ReadAssignment()
    {
        Reference target = ReadReference();
        return TakeJoining(TokenKind.Assign) ? new Assignment(target, ReadFormula())
            : Next.Kind == TokenKind.Open ? throw Source.Error(
                Next.At, $"Write '{target.Name} = ...' without arguments. Indices go in square brackets.")
            : throw Unexpected($"'=' and a value for '{target.Name}'");
    }

    /// <summary>"output r" is short for "output r = r".</summary>
    private Assignment ReadOutput()
    {
        Reference target = ReadReference();
        return new Assignment(target, TakeJoining(TokenKind.Assign) ? ReadFormula() : target);
    }

    private EventStatement ReadEvent(int at)
    {
        Formula condition = ReadFormula();
        (Assignment[] actions, bool stops) = ReadActions("when x < 0: v = -v");
        return new EventStatement(at, condition, actions, stops);
    }

    private ScheduleStatement ReadSchedule(int at)
    {
        Formula[] times = [.. ReadList(ReadFormula)];
        if (Next.Is("every") && times.Length > 1)
        {
            throw Source.Error(Next.At, "'every' follows one first time. Give each series a line of its own.");
        }

        Formula? every = TakeWord("every") ? ReadFormula() : null;
        Formula? until = every is not null && TakeWord("until") ? ReadFormula() : null;
        (Assignment[] actions, bool stops) = ReadActions("at 0 every 12 until 48: x = x + 1");
        return new ScheduleStatement(at, times, every, until, actions, stops);
    }

    private (Assignment[] Actions, bool Stops) ReadActions(string example)
    {
        if (!TakeJoining(TokenKind.Colon))
        {
            throw Unexpected($"':' and what happens, as in '{example}'");
        }

        List<Assignment?> actions = ReadList(() =>
            Next.Is("stop") && Peek(1).Kind is not (TokenKind.Assign or TokenKind.OpenIndex) && Take(TokenKind.Name)
                ? null
                : ReadAssignment());
        return ([.. actions.OfType<Assignment>()], actions.Contains(null));
    }

    private DataStatement ReadData()
    {
        Token name = Expect(TokenKind.Name, "a name for the series");
        Expect(TokenKind.Assign, "'=' and a file name in double quotes");
        Token file = Expect(TokenKind.Quoted, "a file name in double quotes");
        var data = new DataStatement(name.At, name.Text, file, Column: null, Period: null, Hold: false);
        while (TakeJoining(TokenKind.Comma) || Next.Kind == TokenKind.Name)
        {
            Token option = Expect(TokenKind.Name, "'column', 'periodic' or 'hold'");
            data = option.Text switch
            {
                "column" => data with { Column = Expect(TokenKind.Quoted, "a column name in double quotes").Text },
                "periodic" => data with { Period = ReadFormula() },
                "hold" => data with { Hold = true },
                _ => throw Source.Error(option.At, $"Expected 'column', 'periodic' or 'hold', but found {option}."),
            };
        }

        return data;
    }

    private EquationStatement ReadEquation()
    {
        Token first = Next;
        if (first.Kind is >= TokenKind.Plus and <= TokenKind.Power && !LineHas(TokenKind.Assign)
            && Peek(1).Kind != TokenKind.Divide)
        {
            throw Source.Error(first.At, $"To go on with the line above, move the {first} to the end of that line.");
        }

        Formula left = ReadFormula();
        return TakeJoining(TokenKind.Assign)
            ? new EquationStatement(first.At, AsDerivative(left) ?? left, ReadFormula())
            : throw Unexpected("'=', as in x' = -k*x");
    }

    /// <summary>Recognises dx/dt, du[i]/dt and d(x)/dt.</summary>
    private static Derivative? AsDerivative(Formula left)
    {
        Reference? state = left is Chain { Links: [(TokenKind.Divide, Reference { Name: "dt", Indices: [] })] } quotient
            ? quotient.First switch
            {
                Reference { Name: ['d', _, ..] } name => name with { At = name.At + 1, Name = name.Name[1..] },
                Call { Name: "d", Arguments: [Reference inner] } => inner,
                _ => null,
            }
            : null;
        return state is null ? null : new Derivative(state) { HasDerivative = true };
    }
}
