using Stepwell.Expressions;

namespace Stepwell.Models;

/// <summary>Gives each state its equation, as a row of M y' = f, and names what is missing or left over.</summary>
internal sealed class EquationSystem
{
    // The order of the algebraic rows is only a help to the linear solver, so the search for their states is bounded.
    private const int MostNodesSearched = 500;

    private readonly ModelDraft draft;
    private readonly ExpressionGraph graph;
    private readonly Equation?[] rows;
    private readonly List<Equation> unplaced = [];

    public EquationSystem(ModelDraft draft)
    {
        (this.draft, graph, rows) = (draft, draft.Graph, new Equation?[draft.States.Count]);
        PlaceEquations();
        RightSide = Array.ConvertAll(rows, row => row!.Right.In(graph));
        Mass = IsIdentity() ? null : [.. rows.SelectMany(MassRow)];
        CheckEveryStateOccurs();
        CheckFastMarks();
    }

    public int[] RightSide { get; }

    public MassEntry[]? Mass { get; }

    private static bool IsExplicit(Equation equation) => equation.Terms is [{ Coefficient.Number: 1 }];

    private void PlaceEquations()
    {
        var others = new List<Equation>();
        foreach (Equation equation in draft.Equations)
        {
            if (equation.Terms is not [var lone] || !TakeOwnRow(lone.State, equation))
            {
                others.Add(equation);
            }
        }

        if (others.Count > 0)
        {
            PlaceCoupled(others);
        }

        int next = 0;
        for (int state = 0; state < rows.Length; state++)
        {
            rows[state] = Normalise(rows[state] ?? (next < unplaced.Count ? unplaced[next++] : throw Missing()));
        }

        if (next < unplaced.Count)
        {
            throw unplaced[^1].Place.Error($"This equation is one too many: there are {draft.Equations.Count} "
                + $"equations for {rows.Length} states. Remove it, or declare the state that it determines.");
        }
    }

    // Two capacitors in parallel give one derivative two equations; two plain ones are a slip of the pen.
    private bool TakeOwnRow(int state, Equation equation)
    {
        if (rows[state] is not { } first)
        {
            rows[state] = equation;
            return true;
        }

        return (IsExplicit(first) && IsExplicit(equation)) || draft.Equations.Count != rows.Length
            ? throw equation.Place.Error(
                $"'{draft.States[state].Name}' already has an equation{first.Place.OnLine}. Is another state meant?")
            : false;
    }

    /// <summary>Gives each equation a free state that it mentions; those with the least choice go first.</summary>
    private void PlaceCoupled(List<Equation> equations)
    {
        foreach ((Equation equation, List<int> free) in equations
            .Select(equation => (equation, FreeStates(equation)))
            .OrderBy(pair => (pair.equation.Terms.Length == 0, pair.Item2.Count))
            .ToList())
        {
            if (free.FindIndex(state => rows[state] is null) is >= 0 and var found)
            {
                rows[free[found]] = equation;
            }
            else
            {
                unplaced.Add(equation);
            }
        }
    }

    private List<int> FreeStates(Equation equation)
    {
        if (equation.Terms.Length == 0 && !equation.Right.Dependence.HasFlag(Dependence.State))
        {
            throw equation.Place.Error("This equation has no state in it, so it determines none.");
        }

        List<int> states = [.. equation.Terms.Select(term => term.State)];
        var seen = new HashSet<int>();
        var waiting = new Queue<int>([equation.Right.In(graph)]);
        while (seen.Count < MostNodesSearched && waiting.TryDequeue(out int number))
        {
            if (graph.DependenceOf(number).HasFlag(Dependence.State) && seen.Add(number))
            {
                Node node = graph[number];
                states.AddRange(node.Op == Op.State ? [node.Index] : []);
                Array.ForEach([node.A, node.B, node.C], waiting.Enqueue);
            }
        }

        return states.FindAll(state => rows[state] is null);
    }

    /// <summary>
    /// Divides by the coefficient of a lone derivative, unless it is zero and so makes the row algebraic.
    /// </summary>
    private Equation Normalise(Equation equation)
    {
        if (equation.Terms is [var (state, coefficient)] && (!coefficient.IsFixed || draft.Current(coefficient) != 0))
        {
            return IsExplicit(equation) ? equation : new([new(state, 1)], equation.Right / coefficient, equation.Place);
        }

        return Array.TrueForAll(equation.Terms, term => term.Coefficient.IsFixed)
            ? equation
            : throw equation.Place.Error("Where an equation has several derivatives, their coefficients must be made "
                + "of params. Put the right side of one derivative's own equation in its place.");
    }

    private bool IsIdentity()
    {
        int state = 0;
        return Array.TrueForAll(rows, row => IsExplicit(row!) && row!.Terms[0].State == state++);
    }

    private IEnumerable<MassEntry> MassRow(Equation? equation, int row) => equation!.Terms
        .OrderBy(term => term.State)
        .Select(term => new MassEntry(row, term.State, term.Coefficient.In(graph)));

    private void CheckEveryStateOccurs()
    {
        if (Mass is not null)
        {
            bool[] used = graph.Reachable([.. RightSide, .. Mass.Select(entry => graph.State(entry.Column))]);
            if (Enumerable.Range(0, rows.Length).FirstOrDefault(i => !used[graph.State(i)], -1) is >= 0 and var state)
            {
                throw NoEquation(state, "");
            }
        }
    }

    private void CheckFastMarks()
    {
        if (FastSlowSplit.Of(graph, RightSide) is var (fast, _)
            && Array.IndexOf(fast, FastSlowSplit.Inseparable) is >= 0 and var row)
        {
            throw rows[row]!.Place.Error("This equation is not the sum of a fast and a slow part: fast(...) stands "
                + "in a function, a power or a denominator, or multiplies another. Put it around the whole term.");
        }
    }

    private InputException Missing()
    {
        int missing = rows.Length - draft.Equations.Count;
        return NoEquation(Array.IndexOf(rows, null), missing > 1 ? $" In all, {missing} equations are missing." : "");
    }

    private InputException NoEquation(int state, string remark)
    {
        string name = draft.States[state].Name;
        return draft.States[state].Place.Error(
            $"The state '{name}' has no equation. Add {name}' = ..., or make it a param if it is constant.{remark}");
    }
}
