namespace Stepwell.Cli.Sweeping;

/// <summary>How a member ended, and its rows one after the other, each the time and then the chosen columns.</summary>
/// <remarks>The message is that of its failure, or else its warning, or empty.</remarks>
internal sealed record MemberResult(SolveStatus Status, string Message, double[] Rows)
{
    /// <summary>Results as numbers, which is what ranks can send.</summary>
    public static double[] Pack(IEnumerable<MemberResult> results)
    {
        List<double> numbers = [];
        foreach ((SolveStatus status, string message, double[] rows) in results)
        {
            numbers.AddRange((double)status, message.Length, rows.Length);
            numbers.AddRange(message.Select(letter => (double)letter));
            numbers.AddRange(rows);
        }

        return [.. numbers];
    }

    public static IEnumerable<MemberResult> Unpack(double[] numbers)
    {
        for (int at = 0; at < numbers.Length;)
        {
            int text = at + 3, rows = text + (int)numbers[at + 1], end = rows + (int)numbers[at + 2];
            string message = new(Array.ConvertAll(numbers[text..rows], letter => (char)letter));
            yield return new MemberResult((SolveStatus)numbers[at], message, numbers[rows..end]);
            at = end;
        }
    }
}
