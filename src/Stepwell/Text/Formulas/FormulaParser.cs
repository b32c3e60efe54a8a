namespace Stepwell.Text;

/// <summary>Reads expressions from tokens, by precedence climbing.</summary>
internal class FormulaParser(SourceText source, List<Token> tokens)
{
    private int nesting;

    private enum Precedence
    {
        None,
        Or,
        And,
        Comparison,
        Sum,
        Product,
        Power,
    }

    protected SourceText Source => source;

    protected int Position { get; set; }

    protected Token Next => Peek(0);

    /// <summary>Reads tokens that make exactly one expression.</summary>
    public Formula ReadWhole()
    {
        Formula formula = ReadFormula();
        return Next.Kind == TokenKind.End ? formula : throw Unexpected("an operator");
    }

    protected Token Peek(int ahead) => tokens[Math.Min(Position + ahead, tokens.Count - 1)];

    protected Formula ReadFormula() => Read(Precedence.Or);

    protected Reference ReadReference()
    {
        Token name = Expect(TokenKind.Name, "a name");
        return new Reference(name.At, name.Text, ReadIndices());
    }

    /// <summary>Reads "for i in 1..N, j in 1..M" if it comes next.</summary>
    protected Loop[] ReadLoops()
    {
        var loops = new List<Loop>();
        while (TakeWord("for") || (loops.Count > 0 && TakeJoining(TokenKind.Comma)))
        {
            Token variable = Expect(TokenKind.Name, "a loop variable, as in 'for i in 1..N'");
            if (variable.Is("t") || loops.Exists(loop => loop.Variable == variable.Text))
            {
                throw source.Error(
                    variable.At, $"The name {variable} is taken. Call the loop variable something else.");
            }

            Formula from = TakeWord("in") ? ReadFormula() : throw Unexpected("'in', as in 'for i in 1..N'");
            Formula to = TakeJoining(TokenKind.Range) ? ReadFormula() : throw Unexpected("'..', as in 1..N");
            loops.Add(new Loop(variable.At, variable.Text, from, to));
            if (loops.Count > Limits.Loops)
            {
                throw source.Error(variable.At, Limits.Exceeded("This 'for'", Limits.Loops, "variables"));
            }
        }

        return [.. loops];
    }

    protected List<T> ReadList<T>(Func<T> read)
    {
        List<T> items = [read()];
        while (TakeJoining(TokenKind.Comma))
        {
            items.Add(read());
        }

        return items;
    }

    protected bool Take(TokenKind kind)
    {
        bool found = Next.Kind == kind;
        Position += found ? 1 : 0;
        return found;
    }

    /// <summary>Takes a token after which the statement must go on, if need be in the next line.</summary>
    protected bool TakeJoining(TokenKind kind)
    {
        bool found = Take(kind);
        Position += found && Next is { Kind: TokenKind.LineEnd, Text: "\n" } ? 1 : 0;
        return found;
    }

    protected bool TakeWord(string word) => Next.Is(word) && TakeJoining(TokenKind.Name);

    protected Token Expect(TokenKind kind, string expected) => Take(kind) ? Peek(-1) : throw Unexpected(expected);

    protected InputException Unexpected(string expected)
    {
        Token before = Position > 0 ? Peek(-1) : default;
        bool afterOperand =
            before.Kind is TokenKind.Number or TokenKind.Name or TokenKind.Close or TokenKind.CloseIndex;
        string advice = Next.Kind switch
        {
            TokenKind.Number when before.Kind == TokenKind.Comma && Peek(-2).Kind == TokenKind.Number =>
                " Decimals are written with a point.",
            TokenKind.Comma when before.Kind == TokenKind.Number && Peek(1).Kind == TokenKind.Number =>
                " Decimals are written with a point.",
            TokenKind.Name when before.Is("if") => " A choice is written if(condition, a, b).",
            TokenKind.Name when before.Kind == TokenKind.Number => " Is a '*' or a ',' missing? Numbers take no units.",
            >= TokenKind.Plus and <= TokenKind.Divide when Peek(1).Kind == TokenKind.Assign && afterOperand =>
                $" There is no '{Next.Text}='. Write x = x {Next.Text} a.",
            TokenKind.Name or TokenKind.Number or TokenKind.Open when afterOperand => " Is a '*' or a ',' missing?",
            TokenKind.Assign when afterOperand => " To compare, write '=='; an equation needs a line of its own.",
            TokenKind.Divide when before.Kind == TokenKind.Divide || !afterOperand => " A comment starts with '#'.",
            TokenKind.OpenIndex => " Group with round brackets; square ones hold the indices of an array.",
            _ => "",
        };
        return source.Error(Next.At, $"Expected {expected}, but found {Next}.{advice}");
    }

    private static TokenKind OperatorOf(Token token) =>
        token.Is("and") ? TokenKind.And : token.Is("or") ? TokenKind.Or : token.Kind;

    private static Precedence PrecedenceOf(Token token) => OperatorOf(token) switch
    {
        TokenKind.Or => Precedence.Or,
        TokenKind.And => Precedence.And,
        >= TokenKind.Less and <= TokenKind.NotEqual => Precedence.Comparison,
        TokenKind.Plus or TokenKind.Minus => Precedence.Sum,
        TokenKind.Times or TokenKind.Divide => Precedence.Product,
        TokenKind.Power => Precedence.Power,
        _ => Precedence.None,
    };

    private static Chain Join(Formula first, params Link[] links) => new(first, links)
    {
        HasDerivative = first.HasDerivative || Array.Exists(links, link => link.Operand.HasDerivative),
    };

    /// <summary>Reads an expression whose operators bind at least so tightly.</summary>
    private Formula Read(Precedence least)
    {
        if (StackGuard.IsLow)
        {
            return StackGuard.OnFreshStack(Read, least);
        }

        if (++nesting > Limits.Nesting)
        {
            throw source.Error(Next.At, Limits.Exceeded("This expression", Limits.Nesting, "levels of nesting"));
        }

        Formula left = ReadOperand();
        while (PrecedenceOf(Next) is var level && level >= least)
        {
            var links = new List<Link>();
            while (PrecedenceOf(Next) == level)
            {
                TokenKind kind = OperatorOf(Next);
                TakeJoining(Next.Kind);
                links.Add(new Link(kind, Read(level == Precedence.Power ? level : level + 1)));
            }

            left = Join(left, [.. links]);
        }

        nesting--;
        return left;
    }

    private Formula ReadOperand()
    {
        Token first = Next;
        if (TakeJoining(TokenKind.Minus) || TakeJoining(TokenKind.Plus))
        {
            Formula signed = Read(Precedence.Power);
            return first.Kind == TokenKind.Plus
                ? signed
                : new Negation(first.At, signed) { HasDerivative = signed.HasDerivative };
        }

        if (first.Is("not") && StartsOperand(Peek(1)) && Take(TokenKind.Name))
        {
            return new Denial(first.At, Read(Precedence.Comparison));
        }

        Formula operand = first.Kind switch
        {
            TokenKind.Number => ReadNumber(),
            TokenKind.Name when Peek(1).Kind == TokenKind.Open => ReadCall(),
            TokenKind.Name => ReadVariable(),
            TokenKind.Open => ReadBracketed(),
            _ => throw Unexpected("a number, a name or '('"),
        };
        return Next.Kind == TokenKind.Superscript ? Join(operand, new Link(TokenKind.Power, ReadNumber())) : operand;
    }

    private static bool StartsOperand(Token token) => token.Kind is TokenKind.Number or TokenKind.Open
        || (token.Kind == TokenKind.Name && token.Text is not ("and" or "or" or "for" or "to"));

    private Literal ReadNumber()
    {
        Token number = tokens[Position++];
        bool isWhole = !number.Text.AsSpan().ContainsAnyExceptInRange('0', '9');
        return Numbers.TryParse(number.Text, out double value)
            ? new Literal(number.At, value, isWhole) { Digits = number.Text }
            : throw source.Error(number.At, "This number cannot be represented. The largest is about 1.8e308.");
    }

    private Formula ReadVariable()
    {
        Reference reference = ReadReference();
        if (!Take(TokenKind.Prime))
        {
            return reference;
        }

        if (Next.Kind == TokenKind.Prime)
        {
            throw source.Error(Next.At, "Equations are of first order. "
                + $"Add a state v, and write {reference.Name}' = v and v' = ...");
        }

        reference = reference.Indices.Length == 0 ? reference with { Indices = ReadIndices() } : reference;
        return new Derivative(reference) { HasDerivative = true };
    }

    private Formula[] ReadIndices()
    {
        Token open = Next;
        if (!Take(TokenKind.OpenIndex))
        {
            return [];
        }

        List<Formula> indices = ReadList(ReadFormula);
        Close(open, TokenKind.CloseIndex);
        if (indices.Count > Limits.Indices)
        {
            throw source.Error(open.At, Limits.Exceeded("This element", Limits.Indices, "indices"));
        }

        return Take(TokenKind.OpenIndex) ? throw source.Error(open.At, "Write two indices as u[i, j].") : [.. indices];
    }

    private Formula ReadBracketed()
    {
        Token open = tokens[Position++];
        Formula inner = ReadFormula();
        Close(open, TokenKind.Close);
        return inner;
    }

    private Call ReadCall()
    {
        (Token name, Token open) = (tokens[Position++], tokens[Position++]);
        Formula[] arguments = Next.Kind == TokenKind.Close ? [] : [.. ReadList(ReadFormula)];
        Loop[] loops = ReadLoops();
        Close(open, TokenKind.Close);
        return new Call(name.At, name.Text, arguments, loops)
        {
            HasDerivative = Array.Exists(arguments, argument => argument.HasDerivative),
        };
    }

    // An open bracket swallows the next statement, whose '=' then shows where the mistake really is.
    private void Close(Token open, TokenKind kind)
    {
        if (!Take(kind))
        {
            bool startsLine = source.LineOf(Next.At) > source.LineOf(Peek(-1).At);
            throw startsLine && source.Text.AsSpan(Next.At).IndexOfAny('=', '\n') is >= 0 and var k
                && source.Text[Next.At + k] == '='
                ? Lexer.NeverClosed(source, open)
                : Unexpected(kind == TokenKind.Close ? "an operator or ')'" : "an operator or ']'");
        }
    }
}
