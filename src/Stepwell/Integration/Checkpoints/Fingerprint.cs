using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>
/// Numbers that change with a problem's equations, and not with the build that computes them: weighted sums of the
/// right side, the mass matrix and the events at probe points, each with the rounding error that it may have.
/// All that decides these numbers is part of the saved format, and the stored runs in the tests hold it fixed.
/// </summary>
internal sealed class Fingerprint
{
    /// <summary>A probe with more terms than this adds them up in as many sums.</summary>
    private const int MostSums = 64;

    /// <summary>
    /// The share by which a probe leaves the saved state, so that the terms of f do not cancel as they do at rest.
    /// It is small enough to stay where a delegate can be called.
    /// </summary>
    private const double Displacement = 1e-3;

    /// <summary>A state of exactly 0 is displaced as one of this size, the usual absolute tolerance.</summary>
    private const double SizeOfZeroState = 1e-9;

    /// <summary>Lets a value lose ten digits to cancellation, where its rounding error is not known.</summary>
    private const double ValueTolerance = 1e-6;

    /// <summary>A term that is lost beside another at one size of the unknowns shows at one of the others.</summary>
    private static readonly double[] Sizes = [1e-12, 1, 1e12];

    private readonly List<Inexact> sums = [];
    private readonly (bool Exist, int Start, int End) ofDelegates;

    /// <summary>Probes a problem around the time, the state and the parameters that are saved beside it.</summary>
    public Fingerprint(OdeProblem problem, double t, ReadOnlySpan<double> state, double[] parameters)
    {
        double[] near = Displaced(state, SizeOfZeroState);
        if (problem.Compiled?.Model is { } model)
        {
            ProbeModel(model, t, near, parameters);
        }

        // A distributed problem's functions exchange messages, and a process must be able to save by itself.
        if (problem.Distribution is null)
        {
            int start = sums.Count;
            AddValues(ProbeDelegates(problem, t, near));
            ofDelegates = (problem.Compiled is null || problem.Events.Count > 0, start, sums.Count);
        }

        AddValues([.. problem.NonNegative.Order().Select(index => index + 1.0), .. problem.JumpTimes]);
        AddValues(problem.Events.Select(rule => (rule.Stops ? 4.0 : 1) + (int)rule.Direction));
        AddValues(problem.Events.SelectMany(rule => rule.Times?.Values.Append(rule.Times.Repeats ? 1 : 2) ?? []));
        if (problem is { Compiled: null, Mass: { } mass })
        {
            AddValues(Enumerable.Range(0, problem.Size).Select(row => RowSum(mass, row)));
        }
    }

    /// <summary>After a difference: whether it may only be that the host has changed what its functions read.</summary>
    public bool DiffersInDelegatesAlone { get; private set; }

    /// <summary>A fixed sequence in [1, 2) with no pattern that a stencil or a symmetry could cancel.</summary>
    public static double Irregular(long index)
    {
        const ulong GoldenRatio = 0x9E37_79B9_7F4A_7C15;
        ulong bits = (ulong)(index + 1) * GoldenRatio;
        bits = (bits ^ (bits >> 32)) * GoldenRatio;
        return 1 + Math.ScaleB(bits >> 12, -52);
    }

    /// <summary>Saves the sums, or reads the saved ones. False if those are of other equations.</summary>
    public bool Persist(Archive archive)
    {
        if (archive.Sync(sums.Count) != sums.Count)
        {
            // A delegate that throws at the probe gives no sums.
            DiffersInDelegatesAlone = ofDelegates.Exist && ofDelegates.Start == 0;
            return false;
        }

        bool[] agrees = [.. sums.Select(sum => Math.Abs(archive.Sync(sum.Value) - sum.Value) <= sum.Error)];
        DiffersInDelegatesAlone =
            !agrees.AsSpan(..ofDelegates.Start).Contains(false) && !agrees.AsSpan(ofDelegates.End).Contains(false);
        return !agrees.Contains(false);
    }

    /// <summary>Each value moves away from zero, so that it keeps its sign.</summary>
    private static double[] Displaced(ReadOnlySpan<double> values, double sizeOfZero)
    {
        double[] near = values.ToArray();
        for (int i = 0; i < near.Length; i++)
        {
            near[i] += Displacement * Irregular(i) * (near[i] == 0 ? sizeOfZero : near[i]);
        }

        return near;
    }

    /// <summary>The actions of events are not called, since they may do more than change the state.</summary>
    private static double[] ProbeDelegates(OdeProblem problem, double t, double[] y)
    {
        double[] slopes = new double[problem.RightSide is null ? 0 : y.Length];
        try
        {
            problem.RightSide?.Invoke(t, y, slopes);
            return [.. slopes, .. problem.Events.Select(rule => rule.Function(t, y))];
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            // The same functions will fail here again.
            return [];
        }
    }

    private static double RowSum(MassMatrix mass, int row)
    {
        double sum = 0;
        foreach (int column in mass.Pattern.ColumnsOf(row))
        {
            sum += Irregular(column) * mass[row, column];
        }

        return sum;
    }

    private void ProbeModel(SymbolicModel model, double t, double[] near, double[] parameters)
    {
        SymbolicModel written = model.BeforeRewrites ?? model;
        MassEntry[] mass = [.. (written.Mass ?? []).OrderBy(entry => (entry.Row, entry.Column))];
        int[] roots =
        [
            .. written.RightSide, .. mass.Select(entry => entry.Node),
            .. written.Events.SelectMany(rule => rule.Values.Append(rule.Condition).Concat(rule.Times)),
        ];
        AddValues(written.Events.Where(rule => rule.Times.Length > 0).Select(rule => rule.Repeats ? 1.0 : 2));
        AddValues(mass.Select(entry => Irregular(((long)entry.Row * near.Length) + entry.Column)));
        AddValues(written.Events.SelectMany(rule => rule.States.Append(rule.Stops ? -1 : -2)).Select(k => k + 0.5));

        // The saved time may be that of a jump, whose side is up to rounding.
        double later = t + (Displacement * Irregular(0) * (1 + Math.Abs(t)));
        double[] values = GraphValues.Of(model.Graph, later, near, parameters);
        AddValues(roots.Select(root => values[root]));

        double[] nonzero = Displaced(parameters, sizeOfZero: 1);
        foreach (double size in Sizes)
        {
            double[] y = [.. Enumerable.Range(0, near.Length).Select(i => size * Irregular(i))];
            Inexact[] standIns = StandIns.Of(model.Graph, roots, size * Irregular(-2), y, nonzero);
            Add(roots.Select(root => standIns[root]));
        }
    }

    private void AddValues(IEnumerable<double> values) =>
        Add(values.Select(value => new Inexact(value, ValueTolerance * Math.Abs(value))));

    private void Add(IEnumerable<Inexact> terms)
    {
        int first = sums.Count;
        foreach ((int index, Inexact term) in terms.Index())
        {
            if (index < MostSums)
            {
                sums.Add(default);
            }

            Inexact sum = sums[first + (index % MostSums)] + (Inexact.Rounded(Irregular(index)) * term);
            if (double.IsFinite(sum.Value + sum.Error))
            {
                sums[first + (index % MostSums)] = sum;
            }
        }
    }
}
