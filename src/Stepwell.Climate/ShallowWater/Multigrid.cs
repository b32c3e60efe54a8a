using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Water;

/// <summary>
/// Solves (1 − a ∇²) x = b at cell centres by V-cycles with Jacobi smoothing. An instance is one level, and owns the
/// coarser ones.
/// </summary>
internal sealed class Multigrid
{
    /// <summary>
    /// A pair of Jacobi sweeps with these Chebyshev weights takes rough error down to 0.22 of itself.
    /// </summary>
    private const double FirstWeight = 0.5617, SecondWeight = 1.3895;

    private const int MostPairsOnCoarsest = 150;

    private readonly Grid grid;
    private readonly bool hasWalls;
    private readonly Sheet spare;
    private readonly Multigrid? coarser;
    private readonly GridTransfer? transfer;
    private readonly Action relaxRows;
    private (Sheet From, Sheet To, double Keep, double Weight) sweep;
    private double alongX, alongY;

    public Multigrid(Grid grid, bool hasWalls)
    {
        (this.grid, this.hasWalls) = (grid, hasWalls);
        (RightSide, Solution, spare) = (grid.NewSheet(), grid.NewSheet(), grid.NewSheet());
        relaxRows = grid.OverRows(RelaxRows);
        if (grid.Coarsened() is { } coarse)
        {
            (coarser, transfer) = (new Multigrid(coarse, hasWalls), new GridTransfer(grid, coarse, hasWalls));
        }
    }

    public Sheet RightSide { get; }

    public Sheet Solution { get; }

    /// <summary>The share of the diagonal that ∇² contributes: what is left of smooth error after a sweep.</summary>
    private double Coupling => 2 * (alongX + alongY) / Diagonal;

    private double Diagonal => 1 + (2 * (alongX + alongY));

    public void Prepare(double a)
    {
        (alongX, alongY) = (a / (grid.X.Spacing * grid.X.Spacing), a / (grid.Y.Spacing * grid.Y.Spacing));
        coarser?.Prepare(a);
    }

    /// <summary>Cycles from zero until the residual is this share of b. Returns the number of cycles.</summary>
    public int Solve(double tolerance, int mostCycles)
    {
        double squares = Sums(RightSide).Squares;
        Clear();
        int cycles = 0;
        do
        {
            Cycle();
        }
        while (++cycles < mostCycles && (tolerance == 0 || Sums(Residual()).Squares > tolerance * tolerance * squares));

        // This conserves mass however early the cycles stop.
        SetMean();
        return cycles;
    }

    private void Cycle()
    {
        if (coarser is null || Coupling < 0.5)
        {
            int pairs = (int)Math.Min(1 + (1 / (1 - Coupling)), MostPairsOnCoarsest);
            for (int pair = 0; pair < pairs; pair++)
            {
                Smooth(0.9, 0.9);
            }

            if (coarser is null)
            {
                SetMean();
            }

            return;
        }

        Smooth(FirstWeight, SecondWeight);
        transfer!.Restrict(Residual(), coarser.RightSide);
        coarser.Clear();
        coarser.Cycle();
        transfer.AddInterpolated(coarser.Solution, Solution);
        Smooth(FirstWeight, SecondWeight);
    }

    private void Smooth(double first, double second)
    {
        Relax(Solution, spare, keep: 1, first / Diagonal);
        Relax(spare, Solution, keep: 1, second / Diagonal);
    }

    private Sheet Residual() => Relax(Solution, spare, keep: 0, weight: 1);

    /// <summary>to = keep · from + weight · (the residual of from).</summary>
    private Sheet Relax(Sheet from, Sheet to, double keep, double weight)
    {
        sweep = (from, to, keep, weight);
        relaxRows();
        return to;
    }

    [MethodImpl(Strip.Kernel)]
    private void RelaxRows(int thread, int from, int to)
    {
        Vector<double> own = new(sweep.Keep - (sweep.Weight * Diagonal)), given = new(sweep.Weight);
        Vector<double> sides = given * alongX, ends = given * alongY;
        for (int j = from; j < to; j++)
        {
            Row x = sweep.From[j], b = RightSide[j], result = sweep.To[j];
            Row south = sweep.From[GridTransfer.Inside(j - 1, grid.Rows, hasWalls)];
            Row north = sweep.From[GridTransfer.Inside(j + 1, grid.Rows, hasWalls)];
            x.Wrap(grid.Columns);
            foreach (nint i in grid.Cells)
            {
                result[i] = (own * x[i]) + (given * b[i]) + (sides * (x[i - 1] + x[i + 1]))
                    + (ends * (south[i] + north[i]));
            }
        }
    }

    private void Clear()
    {
        for (int j = 0; j < grid.Rows; j++)
        {
            Solution[j].Cells(grid.Columns).Clear();
        }
    }

    /// <summary>∇² has no mean, so that of x is that of b.</summary>
    [MethodImpl(Strip.Kernel)]
    private void SetMean()
    {
        double amount = (Sums(RightSide).Sum - Sums(Solution).Sum) / (grid.Columns * grid.Rows);
        Strip cells = grid.Cells;
        for (int j = 0; j < grid.Rows; j++)
        {
            Row x = Solution[j];
            foreach (nint i in cells)
            {
                cells.Add(x, i, new Vector<double>(amount));
            }
        }
    }

    [MethodImpl(Strip.Kernel)]
    private (double Sum, double Squares) Sums(Sheet sheet)
    {
        Strip cells = grid.Cells;
        Vector<double> sum = default, squares = default;
        for (int j = 0; j < grid.Rows; j++)
        {
            Row row = sheet[j];
            foreach (nint i in cells)
            {
                Vector<double> value = cells.Fresh(i, row[i]);
                sum += value;
                squares += value * value;
            }
        }

        return (Vector.Sum(sum), Vector.Sum(squares));
    }
}
