using System.Numerics;
using static System.FormattableString;

namespace Stepwell.Climate.Grids;

/// <summary>Work on the rows or columns from one index up to another, by the thread with the given number.</summary>
internal delegate void RangeWork(int thread, int from, int to);

/// <summary>The shape of a model's state, and the threads that share the loops over it.</summary>
internal sealed class Grid
{
    /// <summary>A row holds at least the widest SIMD vector.</summary>
    public const int FewestColumns = 8;

    private const int FewestRows = 4;
    private const double MostCells = 2e7;
    private const int CellsPerThread = 4000;

    private readonly string[] variables;

    public Grid(GridAxis x, GridAxis y, string[] variables, int? threads)
        : this(x, y, variables, new ThreadTeam(threads ?? UsefulThreads(x, y)))
    {
        if (x.Cells < FewestColumns || y.Cells < FewestRows)
        {
            (GridAxis axis, int fewest) = x.Cells < FewestColumns ? (x, FewestColumns) : (y, FewestRows);
            throw new ArgumentException(Invariant($"The grid needs at least {fewest} cells along {axis.Name}: ")
                + Invariant($"choose a spacing of {Math.Floor(axis.Length / fewest)} m or less."));
        }

        if ((double)x.Cells * y.Cells > MostCells)
        {
            throw new ArgumentException(Invariant($"A grid of {x.Cells} by {y.Cells} has over {MostCells:N0} cells. ")
                + "Choose a wider spacing; it is given in metres.");
        }
    }

    private Grid(GridAxis x, GridAxis y, string[] variables, ThreadTeam team) =>
        (X, Y, Columns, Rows, this.variables, Team) = (x, y, x.Cells, y.Cells, variables, team);

    public GridAxis X { get; }

    public GridAxis Y { get; }

    public int Columns { get; }

    public int Rows { get; }

    public int Size => Columns * Rows * variables.Length;

    public ThreadTeam Team { get; }

    public Strip Cells => new(0, Columns);

    /// <summary>The place of a value in the state. Both indices are periodic.</summary>
    public int Index(int variable, int i, int row) =>
        ((((row + Rows) % Rows * variables.Length) + variable) * Columns) + ((i + Columns) % Columns);

    public string[] StateNames() =>
    [
        .. from row in Enumerable.Range(0, Rows)
           from name in variables
           from i in Enumerable.Range(0, Columns)
           select Invariant($"{name}[{i},{row}]"),
    ];

    /// <summary>A value for each cell, row after row.</summary>
    public double[] Map(Func<int, int, double> valueAt)
    {
        var values = new double[Columns * Rows];
        for (int cell = 0; cell < values.Length; cell++)
        {
            values[cell] = valueAt(cell % Columns, cell / Columns);
        }

        return values;
    }

    /// <summary>A state from a function of the variable, the column and the row.</summary>
    public double[] State(Func<int, int, int, double> valueAt)
    {
        var state = new double[Size];
        for (int n = 0; n < state.Length; n++)
        {
            state[n] = valueAt(n / Columns % variables.Length, n % Columns, n / Columns / variables.Length);
        }

        return state;
    }

    public unsafe StateRows View(double* first, int length) => length == Size
        ? new StateRows(first, Columns, variables.Length)
        : throw new ArgumentException($"A state of this model has {Size} values, not {length}.");

    /// <summary>A grid with about half as many cells each way; null if that would be too few.</summary>
    public Grid? Coarsened()
    {
        GridAxis x = new(X.Name, X.Start, X.Length, 2 * X.Spacing), y = new(Y.Name, Y.Start, Y.Length, 2 * Y.Spacing);
        return x.Cells < FewestColumns || y.Cells < FewestRows ? null
            : new Grid(x, y, variables, UsefulThreads(x, y) > 1 ? Team : new ThreadTeam(1));
    }

    public Sheet NewSheet() => new(Columns, Rows);

    /// <summary>A few rows of working space for each thread.</summary>
    public Sheet[] NewScratch(int rows) => ForEachThread(() => new Sheet(Columns, rows));

    public T[] ForEachThread<T>(Func<T> create) => [.. Enumerable.Range(0, Team.Count).Select(_ => create())];

    /// <summary>A loop that shares the rows among the threads.</summary>
    public Action OverRows(RangeWork work) => Shared(work, Rows, unit: 1);

    /// <summary>A loop that shares the columns among the threads, at least a vector to each.</summary>
    public Action OverColumns(RangeWork work) => Shared(work, Columns, Vector<double>.Count);

    /// <summary>A loop that shares any number of pieces of work among the threads.</summary>
    public Action Over(int count, RangeWork work) => Shared(work, count, unit: 1);

    private static int UsefulThreads(GridAxis x, GridAxis y) =>
        (int)Math.Clamp((long)x.Cells * y.Cells / CellsPerThread, 1, Environment.ProcessorCount);

    private Action Shared(RangeWork work, int count, int unit)
    {
        int units = count / unit, parts = Math.Min(Team.Count, units);
        int Start(int part) => part == parts ? count : (int)((long)units * part / parts) * unit;

        Action<int> share = thread =>
        {
            if (thread < parts)
            {
                work(thread, Start(thread), Start(thread + 1));
            }
        };
        return () => Team.Run(share);
    }
}
