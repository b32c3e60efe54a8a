namespace Stepwell.Text;

/// <summary>Undoes what word processors and typesetters do to formulas.</summary>
internal static class Typography
{
    /// <summary>The keyboard character that a typographic one stands for; any other character as it is.</summary>
    public static char Plain(char c) => c < 128 ? c : c switch
    {
        '−' or '–' or '—' or '‐' or '‑' or '‒' => '-',
        '×' or '·' or '⋅' or '∙' or '•' or '∗' => '*',
        '÷' or '∕' or '⁄' => '/',
        '′' or '’' or '‘' or '´' or 'ʹ' or 'ʼ' => '\'',
        '“' or '”' or '„' or '″' or '«' or '»' => '"',
        'ˆ' => '^',
        '\u00AD' or '\u200B' or '\u200E' or '\u200F' or '\u2060' or '\u2061' or '\uFEFF' => ' ',
        >= '！' and <= '～' => (char)(c - '！' + '!'),
        _ => char.IsWhiteSpace(c) ? ' ' : c,
    };

    /// <summary>The digit or sign of a superscript, or the null character.</summary>
    public static char Lowered(char c) => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".IndexOf(c) is >= 0 and var k ? "0123456789-+"[k] : '\0';
}
