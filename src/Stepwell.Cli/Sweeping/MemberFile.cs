using Stepwell.Cli.Files;

namespace Stepwell.Cli.Sweeping;

/// <summary>
/// A table with a member in each row. It is read through once beforehand, so that a mistake costs no work.
/// </summary>
internal sealed class MemberFile : MemberSource
{
    private const int RowsBetweenCollections = 1024;

    private readonly TableReader _table;
    private readonly InputException[] _headerCells;
    private bool _hasRow = true;

    public MemberFile(string path)
    {
        Count = OutputPath.IsDevice(path) ? null : CountRows(path);
        _table = Open(path);
        Names = [.. _table.Header.Select(name => name.Replace(" ", "", StringComparison.Ordinal))];
        _headerCells = [.. Names.Select((_, column) => _table.Error(column, ""))];
        First = _table.Read()
            ? [.. Names.Select((_, column) => _table.Number(column))]
            : throw new InputException("There are no members. Put a row of values under the header.", path);
    }

    public override string[] Names { get; }

    public override long? Count { get; }

    public override double[] First { get; }

    public override int Read(Span<double> values)
    {
        int count = 0;
        for (; _hasRow && values.Length >= Names.Length; count++, values = values[Names.Length..])
        {
            ReadRow(_table, values[..Names.Length]);
            _hasRow = _table.Read();
        }

        return count;
    }

    public override Exception Blame(int column, string message) =>
        new InputException(message, _headerCells[column].File!, _headerCells[column].Line, _headerCells[column].Column);

    public override void Dispose() => _table.Dispose();

    private static TableReader Open(string path)
    {
        var table = new TableReader(path);
        if (table.Header.Count == table.ColumnCount && table.ColumnCount > 0)
        {
            return table;
        }

        table.Dispose();
        throw new InputException("Each column needs a header that names a param or a state, such as 'k1,k2'.", path);
    }

    private static long CountRows(string path)
    {
        using TableReader table = Open(path);
        (double[] values, long count) = (new double[table.ColumnCount], 0);
        for (; table.Read(); count++)
        {
            ReadRow(table, values);
            if (count % RowsBetweenCollections == 0)
            {
                Garbage.Drop();
            }
        }

        return count;
    }

    private static void ReadRow(TableReader table, Span<double> values)
    {
        for (int column = 0; column < values.Length; column++)
        {
            values[column] = table.Number(column);
        }
    }
}

internal static class Garbage
{
    /// <summary>
    /// Left to itself, the collector waits until garbage has filled the processor's last cache, or more.
    /// </summary>
    public static void Drop() => GC.Collect(1);
}
