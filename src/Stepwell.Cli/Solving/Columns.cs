using Stepwell.Cli.Shell;
using Stepwell.Text;

namespace Stepwell.Cli.Solving;

/// <summary>The columns after the time: all states and outputs, or those that the user selects.</summary>
internal sealed class Columns
{
    private readonly int stateCount;
    private readonly int[] sources;
    private readonly double[] row;

    public Columns(IReadOnlyList<string> states, IReadOnlyList<string> outputs, string? selection)
    {
        string[] all = [.. states, .. outputs];
        stateCount = states.Count;
        sources = selection is null ? [.. Enumerable.Range(0, all.Length)] : Select(all, selection);
        row = new double[sources.Length];
        Names = selection is null ? all : Array.ConvertAll(sources, source => all[source]);
    }

    public string[] Names { get; }

    public bool IsOutput(int column) => sources[column] >= stateCount;

    /// <summary>The values of one row. They last until the next call.</summary>
    public ReadOnlySpan<double> Pick(ReadOnlySpan<double> state, ReadOnlySpan<double> outputs)
    {
        for (int column = 0; column < row.Length; column++)
        {
            int source = sources[column];
            row[column] = source < stateCount ? state[source] : outputs[source - stateCount];
        }

        return row;
    }

    private static int[] Select(string[] all, string selection)
    {
        List<int> sources = [];
        foreach (string name in SplitOutsideBrackets(selection).Where(name => name != "t"))
        {
            int found = sources.Count;
            sources.AddRange(
                Enumerable.Range(0, all.Length).Where(i => all[i] == name || Quantity.Stem(all[i]) == name));
            if (sources.Count == found)
            {
                string hint = Spelling.Suggest(name, all.Select(Quantity.Stem).Distinct());
                throw new UsageException($"--select: the model has no state or output '{name}'.{hint}");
            }
        }

        return [.. sources.Distinct()];
    }

    private static string[] SplitOutsideBrackets(string list)
    {
        char[] text = list.Replace(" ", "", StringComparison.Ordinal).ToCharArray();
        bool isInside = false;
        for (int i = 0; i < text.Length; i++)
        {
            isInside = text[i] == '[' || (isInside && text[i] != ']');
            text[i] = text[i] == ',' && !isInside ? ' ' : text[i];
        }

        return new string(text).Split(' ');
    }
}
