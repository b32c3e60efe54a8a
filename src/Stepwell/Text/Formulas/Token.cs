namespace Stepwell.Text;

internal enum TokenKind : byte
{
    End,
    LineEnd,
    Name,
    Number,
    Quoted,

    /// <summary>A raised exponent, as in x².</summary>
    Superscript,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,

    // Words that are operators only between two operands; the parser makes these from names.
    And,
    Or,
    Assign,
    Prime,
    Comma,
    Colon,
    Range,
    Open,
    Close,
    OpenIndex,
    CloseIndex,
}

/// <summary>A word, number or sign, with its offset in the text.</summary>
internal readonly record struct Token(TokenKind Kind, int At, string Text)
{
    public bool Is(string word) => Kind == TokenKind.Name && Text == word;

    public override string ToString() =>
        Kind is TokenKind.End or TokenKind.LineEnd ? "the end of the line" : $"'{Text}'";
}
