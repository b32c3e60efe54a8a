using Stepwell.Methods;

namespace Stepwell;

/// <summary>A Runge-Kutta method: explicit, diagonally implicit or fully implicit.</summary>
public sealed class RungeKuttaMethod : TabulatedMethod
{
    /// <summary>
    /// A method from its Butcher table. The nodes c are the row sums of A, and the order is computed.
    /// </summary>
    /// <param name="a">The square matrix A, row by row.</param>
    /// <param name="b">The weights.</param>
    /// <param name="bHat">The weights of an embedded formula, if there is one.</param>
    /// <param name="name">What reports call the method.</param>
    public RungeKuttaMethod(double[][] a, double[] b, double[]? bHat = null, string name = "runge-kutta")
        : this(name, "", Tabulate(a, b, bHat))
    {
    }

    internal RungeKuttaMethod(string name, string source, ButcherTable table)
        : base(name, source) => Table = table;

    /// <summary>The number of stages.</summary>
    public int Stages => Table.Stages;

    /// <summary>The matrix of the Butcher table, row by row.</summary>
    public IReadOnlyList<IReadOnlyList<double>> A => Array.ConvertAll(Table.A, Array.AsReadOnly);

    /// <summary>The weights.</summary>
    public IReadOnlyList<double> B => Array.AsReadOnly(Table.B);

    /// <summary>The nodes.</summary>
    public IReadOnlyList<double> C => Array.AsReadOnly(Table.C);

    /// <summary>The weights of the embedded formula, or null if there is none.</summary>
    public IReadOnlyList<double>? BHat => Table.BHat?.AsReadOnly();

    /// <summary>Every stage depends on earlier ones alone.</summary>
    public bool IsExplicit => Table.IsExplicit;

    /// <summary>The method is implicit, and its stages can be solved one after the other.</summary>
    public bool IsDiagonallyImplicit => Table.IsLowerTriangular && !Table.IsExplicit;

    /// <summary>The last row of A equals b, so the last stage is the result.</summary>
    public bool IsStifflyAccurate => Table.IsStifflyAccurate;

    internal ButcherTable Table { get; }

    internal DenseFormula? Dense { get; init; }

    internal RadauErrorEstimate? ErrorEstimate { get; init; }

    private static ButcherTable Tabulate(double[][] a, double[] b, double[]? bHat)
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentOutOfRangeException.ThrowIfZero(a.Length, nameof(a));
        return new ButcherTable(
            Array.ConvertAll(a, row => Coefficient.Row(row, a.Length, nameof(a))),
            Coefficient.Row(b, a.Length, nameof(b)),
            bHat: bHat is null ? null : Coefficient.Row(bHat, a.Length, nameof(bHat)));
    }
}
