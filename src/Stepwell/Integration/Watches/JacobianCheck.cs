using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Tests the user's Jacobian, product or sparsity against central differences of f. One irregular direction shows an
/// equation that is off, and bisection finds the state. Only an entry that stays off for increments of several sizes
/// is reported, which rounding, curvature and corners do not bring about.
/// </summary>
internal sealed class JacobianCheck
{
    // As shares of each state's size: how far the point lies beside the solution, which may sit on a corner or hide
    // a term behind a zero; the increment of the search; and the smallest of those that confirm an entry.
    private const double Beside = 1e-3, Increment = 1e-5, SmallestIncrement = 1e-7;
    private const int Confirmations = 4;

    // Increments go on growing until they reach this size, where a constant in f can no longer swallow them.
    private const double VisibleIncrement = 1e-10;

    // An equation is suspect if its product is off by the first share, and an entry is wrong from the second on.
    private const double SuspectShare = 1e-3, WrongShare = 0.01;

    // Differences agree if they are closer to each other than this share of their distance from the user's value.
    private const double Agreement = 0.1;

    // An error is harmless if, over the whole run, it changes a shift of the state by less than this share.
    private const double HarmlessShare = 0.1;

    private readonly OdeProblem problem;
    private readonly DelegateSystem system;
    private readonly SolveContext context;
    private readonly Action<double, AlignedArray, AlignedArray>? entries;
    private readonly SparsityPattern? pattern;
    private readonly AlignedArray values, centre, direction, point, middle, ahead, behind, claimed;
    private double time;
    private (int Row, int Column, double Given, double Measured)? found;

    private JacobianCheck(OdeProblem problem, JacobianUse use)
    {
        (this.problem, system, context, entries) = (problem, use.System, use.System.Context, use.Entries);
        pattern = entries is null ? null : system.Structure!.Pattern;
        values = new AlignedArray(pattern?.Count ?? 0);
        (centre, direction, point) = (context.NewVector(), context.NewVector(), context.NewVector());
        (middle, ahead, behind) = (context.NewVector(), context.NewVector(), context.NewVector());
        claimed = context.NewVector();
    }

    public string? Warning
    {
        get
        {
            if (found is not (int row, int column, double given, double measured))
            {
                return null;
            }

            string part = system.IsPart ? " of the fast part" : "";
            string fact = Invariant($"near t = {time:G6}, the derivative of the equation of {problem.StateNames[row]} ")
                + Invariant($"by {problem.StateNames[column]} is {measured:G4}");
            const string Harm = "This costs steps, and the result may be wrong.";
            return pattern?.IndexOf(row, column) < 0
                ? $"The Sparsity{part} lacks the entry ({row}, {column}): {fact}. {Harm} Add the entry."
                : $"The {(pattern is null ? "JacobianProduct" : "Jacobian")}{part} is wrong in the entry ({row}, "
                    + Invariant($"{column}): {fact}, and not {given:G4}. {Harm} ")
                    + "Correct it, or leave the function out.";
        }
    }

    /// <summary>Whether the entries within the pattern come from differences, and so are not the user's.</summary>
    private bool ChecksPatternOnly => pattern is not null && !system.HasJacobian;

    /// <summary>Null if the method uses nothing that the user could have got wrong.</summary>
    public static JacobianCheck? For(OdeProblem problem, JacobianUse use) => (use.Entries is null
        ? use.System.Product is not null
        : use.System.HasJacobian || !use.System.Structure!.Pattern.IsFull) ? new(problem, use) : null;

    /// <summary>Looks beside the context's End.</summary>
    public void Look(double t, AlignedArray sizes, double duration)
    {
        if (found is not null)
        {
            return;
        }

        time = t;
        for (int i = 0; i < centre.Length; i++)
        {
            centre[i] = context.End[i] + (Beside * IrregularVector.Positive(centre.Length + i) * sizes[i]);
        }

        system.Evaluate(t, centre, middle);
        entries?.Invoke(t, centre, values);
        Probe(sizes, Increment, 0..centre.Length, row: null);
        if (Suspect(duration) is int row)
        {
            Confirm(sizes, row, WorstColumn(sizes, row));
        }
    }

    private double Measured(int row) => (ahead[row] - behind[row]) / 2;

    private double Miss(int row) => Math.Abs(Measured(row) - claimed[row]);

    /// <summary>Whether the last probe misses by a share of its size, and does so alike on both sides.</summary>
    private bool IsOff(int row, double share) =>
        Miss(row) > share * Math.Max(Math.Abs(Measured(row)), Math.Abs(claimed[row]))
        && Math.Abs(ahead[row] - middle[row] - (middle[row] - behind[row])) < Agreement * Miss(row);

    private int? Suspect(double duration)
    {
        (int? worst, double worstShare) = (null, 0);
        for (int i = 0; i < centre.Length; i++)
        {
            // M hides the units of an equation.
            bool matters = !system.Mass.IsIdentity || duration * Miss(i) > HarmlessShare * Math.Abs(direction[i]);
            double share = Miss(i) / (Math.Abs(Measured(i)) + Math.Abs(claimed[i]) + (Increment * Math.Abs(middle[i])));
            if (matters && share > worstShare && IsOff(i, SuspectShare))
            {
                (worst, worstShare) = (i, share);
            }
        }

        return worst;
    }

    private int WorstColumn(AlignedArray sizes, int row)
    {
        (int first, int end) = (0, centre.Length);
        while (end - first > 1)
        {
            int half = first + ((end - first) / 2);
            Probe(sizes, Increment, first..half, row);
            double lower = Miss(row);
            Probe(sizes, Increment, half..end, row);
            (first, end) = lower >= Miss(row) ? (first, half) : (half, end);
        }

        return first;
    }

    private void Confirm(AlignedArray sizes, int row, int column)
    {
        (double share, double first, double measured, double given) = (SmallestIncrement, 0, 0, 0);
        for (int k = 0; k < Confirmations || Math.Abs(direction[column]) < VisibleIncrement; k++, share *= 10)
        {
            Probe(sizes, share, column..(column + 1), row);
            double slope = Measured(row) / direction[column];
            (first, given) = (k == 0 ? slope : first, claimed[row] / direction[column]);
            measured = k < Confirmations ? slope : measured;

            // The further increments may be far larger than the state. They only show whether the others were lost.
            bool holds = k < Confirmations
                ? IsOff(row, WrongShare) && Math.Abs(slope - first) < Agreement * Math.Abs(slope - given)
                : !(Math.Abs(slope - given) < Agreement * Math.Abs(measured - given));
            if (!holds)
            {
                return;
            }
        }

        found = (row, column, given, measured);
    }

    /// <summary>Moves some states both ways, and forms the change of f that the user's Jacobian predicts.</summary>
    private void Probe(AlignedArray sizes, double share, Range states, int? row)
    {
        direction.Span.Clear();
        for (int i = states.Start.Value; i < states.End.Value; i++)
        {
            direction[i] = share * IrregularVector.Positive(i) * sizes[i];
        }

        foreach (int column in row is int suspect && ChecksPatternOnly ? pattern!.ColumnsOf(suspect) : [])
        {
            direction[column] = 0;
        }

        context.Space.Combine(point, centre, [1], [direction]);
        system.Evaluate(time, point, ahead);
        context.Space.Combine(point, centre, [-1], [direction]);
        system.Evaluate(time, point, behind);
        if (pattern is null)
        {
            system.Multiply(time, centre, direction, claimed);
            return;
        }

        for (int i = 0; i < claimed.Length; i++)
        {
            claimed[i] = 0;
            for (int k = pattern.RowStarts[i]; k < pattern.RowStarts[i + 1]; k++)
            {
                claimed[i] += values[k] * direction[pattern.Columns[k]];
            }
        }
    }
}
