using Stepwell.Cli.Files;

namespace Stepwell.Cli.Sweeping;

/// <summary>A table with a member in each row. It is read through first, so that a mistake costs no work.</summary>
internal sealed class MemberFile : MemberSource
{
    private const int RowsBetweenCollections = 1024;

    private readonly string path;
    private readonly TableReader table;
    private readonly InputException[] headerCells;
    private readonly int[] columns;
    private bool hasRow = true;

    /// <param name="path">The file.</param>
    /// <param name="isKnown">Whether the model has a name. If not, a column of text or of numbering is a label.</param>
    public MemberFile(string path, Predicate<string> isKnown)
    {
        (this.path, table) = (path, new TableReader(path));
        try
        {
            string[] header = [.. table.Header.Select(name => name.Replace(" ", "", StringComparison.Ordinal))];
            headerCells = [.. header.Select((_, column) => table.Error(column, ""))];
            MoveToFirstRow();
            columns = [.. Enumerable.Range(0, header.Length).Where(k => !MayBeLabel(k) || isKnown(header[k]))];
            Names = columns is [] ? throw NoHeader() : Array.ConvertAll(columns, column => header[column]);
            Labels = [.. table.Header.Where((name, column) => name.Length > 0 && !columns.Contains(column))];
            First = Array.ConvertAll(columns, table.Number);
            Count = OutputPath.IsDevice(path) ? null : CountRows();
        }
        catch
        {
            table.Dispose();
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
        for (; hasRow && values.Length >= Names.Length; count++, values = values[Names.Length..])
        {
            ReadRow(table, values);
            hasRow = table.Read();
        }

        return count;
    }

    public override Exception Blame(int column, string message) =>
        new InputException(message, path, headerCells[columns[column]].Line, headerCells[columns[column]].Column);

    public override void Dispose() => table.Dispose();

    private InputException NoHeader() =>
        new("Each column needs a header that names a param or a state, such as 'k1,k2'.", path);

    private void MoveToFirstRow()
    {
        if (table.Header.Count != table.ColumnCount || table.ColumnCount == 0)
        {
            throw NoHeader();
        }

        if (!table.Read())
        {
            throw new InputException("There are no members. Put a row of values under the header.", path);
        }
    }

    private bool MayBeLabel(int column)
    {
        try
        {
            table.Number(column);
            return table.Header[column].ToUpperInvariant() is "MEMBER" or "ID"
                || (column, table.Header[0]) is (0, "");
        }
        catch (InputException)
        {
            return true;
        }
    }

    private long CountRows()
    {
        using var table = new TableReader(path);
        (double[] values, long count) = (new double[columns.Length], 0);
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
        for (int k = 0; k < columns.Length; k++)
        {
            values[k] = table.Number(columns[k]);
        }
    }
}
