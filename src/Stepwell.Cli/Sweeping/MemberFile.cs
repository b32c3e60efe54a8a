using Stepwell.Cli.Files;

namespace Stepwell.Cli.Sweeping;

/// <summary>A table with a member in each row. It is read through first, so that a mistake costs no work.</summary>
internal sealed class MemberFile : MemberSource
{
    private const int RowsBetweenCollections = 1024;

    private readonly string _path;
    private readonly TableReader _table;
    private readonly InputException[] _headerCells;
    private readonly int[] _columns;
    private bool _hasRow = true;

    /// <param name="path">The file.</param>
    /// <param name="isKnown">Whether the model has a name. If not, a column of text or of numbering is a label.</param>
    public MemberFile(string path, Predicate<string> isKnown)
    {
        (_path, _table) = (path, new TableReader(path));
        try
        {
            string[] header = [.. _table.Header.Select(name => name.Replace(" ", "", StringComparison.Ordinal))];
            _headerCells = [.. header.Select((_, column) => _table.Error(column, ""))];
            MoveToFirstRow();
            _columns = [.. Enumerable.Range(0, header.Length).Where(k => !MayBeLabel(k) || isKnown(header[k]))];
            Names = _columns is [] ? throw NoHeader() : Array.ConvertAll(_columns, column => header[column]);
            Labels = [.. _table.Header.Where((name, column) => name.Length > 0 && !_columns.Contains(column))];
            First = Array.ConvertAll(_columns, _table.Number);
            Count = OutputPath.IsDevice(path) ? null : CountRows();
        }
        catch
        {
            _table.Dispose();
            throw;
        }
    }

    public override string[] Names { get; }

    public override long? Count { get; }

    public override double[] First { get; }

    /// <summary>The names of the columns that are passed over.</summary>
    public string[] Labels { get; }

    public override int Read(Span<double> values)
    {
        int count = 0;
        for (; _hasRow && values.Length >= Names.Length; count++, values = values[Names.Length..])
        {
            ReadRow(_table, values);
            _hasRow = _table.Read();
        }

        return count;
    }

    public override Exception Blame(int column, string message) =>
        new InputException(message, _path, _headerCells[_columns[column]].Line, _headerCells[_columns[column]].Column);

    public override void Dispose() => _table.Dispose();

    private InputException NoHeader() =>
        new("Each column needs a header that names a param or a state, such as 'k1,k2'.", _path);

    private void MoveToFirstRow()
    {
        if (_table.Header.Count != _table.ColumnCount || _table.ColumnCount == 0)
        {
            throw NoHeader();
        }

        if (!_table.Read())
        {
            throw new InputException("There are no members. Put a row of values under the header.", _path);
        }
    }

    private bool MayBeLabel(int column)
    {
        try
        {
            _table.Number(column);
            return _table.Header[column].ToUpperInvariant() is "MEMBER" or "ID"
                || (column, _table.Header[0]) is (0, "");
        }
        catch (InputException)
        {
            return true;
        }
    }

    private long CountRows()
    {
        using var table = new TableReader(_path);
        (double[] values, long count) = (new double[_columns.Length], 0);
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

    private void ReadRow(TableReader table, Span<double> values)
    {
        for (int k = 0; k < _columns.Length; k++)
        {
            values[k] = table.Number(_columns[k]);
        }
    }
}

internal static class Garbage
{
    /// <summary>Left to itself, the collector waits until garbage has filled the processor's last cache.</summary>
    public static void Drop() => GC.Collect(1);
}
