using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Structure;

/// <summary>
/// The states whose digits matter however far below atol they are. A population is one whose rate vanishes with it and
/// may be positive: it can come back from any depth, and that depth decides when. In a DAE, so is a state at whose
/// zero an equation has a pole, as h in K/h.
/// </summary>
/// <remarks>
/// Whether a rate may be positive depends on signs. So there are two lists: one that holds while the parameters and the
/// states keep the signs that the model gave them, and one that always holds. A run asks again when they change.
/// </remarks>
internal sealed class SmallStates
{
    // A larger model is a grid, whose states are not followed one by one.
    private const int LargestAnalysed = 5000;

    private readonly SymbolicModel model;
    private readonly int[] stateNodes;
    private readonly bool[] keepsSign;
    private readonly int[] always, usually;
    private readonly List<int> vanishing, poles;
    private readonly Lazy<bool[]?> mayMatter;
    private readonly Lazy<bool> isSingularAtZero;

    // The last amplification that was found for any values of this model, and the signs on which it rests.
    private readonly StrongBox<Amplified?> amplified;

    public SmallStates(SymbolicModel model, double[] initialState)
        : this(null, model, initialState)
    {
    }

    /// <summary>For other values of a model, taking over from its first analysis what holds for all values.</summary>
    public SmallStates(SmallStates? first, SymbolicModel model, double[] initialState)
    {
        (this.model, Warning) = (model, first?.Warning);
        stateNodes = first?.stateNodes ?? FindStateNodes();
        keepsSign = Array.ConvertAll(initialState, value => value >= 0);
        (vanishing, poles) = first is null ? AskAboutZeros() : (first.vanishing, first.poles);
        always = [.. vanishing, .. poles];

        // No guard tells when a state of a DAE changes its sign.
        bool hasOwnRates = Array.TrueForAll(FindOwnRates(), hasOwnRate => hasOwnRate);
        usually = vanishing.Count == 0 || !hasOwnRates ? always : [.. MayGrow(initialState), .. poles];
        isSingularAtZero = first?.isSingularAtZero ?? new(() => Amplification.VanishingDivisors(model).Any());
        amplified = first?.amplified ?? new();
        mayMatter = new(() => stateNodes.Length > LargestAnalysed ? null : FindAmplified(initialState));
    }

    /// <summary>Says so if the model was too large to look at every state.</summary>
    public string? Warning { get; private set; }

    /// <summary>Whether the list depends on signs at all.</summary>
    public bool DependsOnSigns => usually.Length != always.Length;

    /// <summary>The <see cref="Amplification"/> while the signs are the usual ones; null if it is not known.</summary>
    public bool[]? MayMatter => mayMatter.Value;

    /// <summary>Whether J has no limit where the states vanish, so that it never comes to rest.</summary>
    public bool IsSingularAtZero => isSingularAtZero.Value;

    /// <summary>The list for a run that goes on from these values.</summary>
    public int[] For(ReadOnlySpan<double> parameters, ReadOnlySpan<double> state, ReadOnlySpan<double> tolerances) =>
        !DependsOnSigns || HasUsualSigns(parameters, state, tolerances) ? usually : always;

    /// <summary>A state within its tolerance of 0 counts as 0.</summary>
    public bool HasUsualSigns(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> state, ReadOnlySpan<double> tolerances)
    {
        bool isUsual = true;
        for (int k = 0; k < parameters.Length; k++)
        {
            isUsual &= UsualRange(k).Holds(parameters[k]);
        }

        for (int i = 0; i < state.Length; i++)
        {
            isUsual &= !keepsSign[i] || state[i] >= -tolerances[i];
        }

        return isUsual;
    }

    private bool[] FindAmplified(double[] initialState)
    {
        ForgetSignsThatChange(initialState);
        bool[] signs = [.. keepsSign, .. model.ParameterValues.Select(value => value >= 0)];
        return amplified.Value is { } known && known.Signs.AsSpan().SequenceEqual(signs)
            ? known.States
            : (amplified.Value = new(signs, Amplification.Of(model, UsualRange))).States;
    }

    private Interval UsualRange(int parameter) =>
        model.ParameterValues[parameter] >= 0 ? Interval.NonNegative : Interval.NonPositive;

    private int[] FindStateNodes()
    {
        var nodes = new int[model.StateNames.Length];
        for (int i = 0; i < model.Graph.Count; i++)
        {
            if (model.Graph[i] is { Op: Op.State } leaf && leaf.Index < nodes.Length)
            {
                nodes[leaf.Index] = i;
            }
        }

        return nodes;
    }

    /// <summary>Sets each state to zero in turn, with all else left open.</summary>
    private (List<int> Vanishing, List<int> Poles) AskAboutZeros()
    {
        var ranges = new WhatIf(model.Graph, model.RightSide, _ => Interval.Entire);
        HashSet<int> equations = model.Mass is null ? [] : [.. model.RightSide];
        bool[] hasOwnRate = FindOwnRates();
        List<int> vanish = [], havePoles = [];
        for (int state = 0; state < stateNodes.Length && !ranges.IsExhausted; state++)
        {
            int rate = model.RightSide[state];
            ranges.Suppose((stateNodes[state], 0));
            if (hasOwnRate[state] && ranges[rate].IsZero && rate != model.Graph.Zero)
            {
                vanish.Add(state);
            }
            else if (equations.Count > 0 && HasPole(ranges, equations))
            {
                havePoles.Add(state);
            }
        }

        Warning = !ranges.IsExhausted ? null
            : "The model is too densely coupled to find all states that can return from below the absolute tolerance. "
                + "If some can, as populations do, set their tolerance (atol) below their least value.";
        return (vanish, havePoles);
    }

    private static bool HasPole(WhatIf ranges, HashSet<int> equations) => ranges.Changes.Exists(
        change => equations.Contains(change.Node) && !double.IsFinite(ranges[change.Node].Mignitude));

    /// <summary>For each state, whether its equation gives its derivative alone.</summary>
    private bool[] FindOwnRates()
    {
        var hasOwnRate = new bool[stateNodes.Length];
        Array.Fill(hasOwnRate, model.Mass is null);
        foreach (MassEntry entry in (model.Mass ?? []).OrderBy(entry => entry.Row != entry.Column))
        {
            hasOwnRate[entry.Row] = entry.Row == entry.Column;
        }

        return hasOwnRate;
    }

    private List<int> MayGrow(double[] initialState)
    {
        ForgetSignsThatChange(initialState);
        Interval[] ranges = IntervalEvaluator.Of(model.Graph, UsualRange);
        Dictionary<int, int> masses = (model.Mass ?? []).Where(entry => entry.Row == entry.Column)
            .DistinctBy(entry => entry.Row).ToDictionary(entry => entry.Row, entry => entry.Node);
        return vanishing.FindAll(state => !keepsSign[state]
            || (ranges[model.RightSide[state]] * ranges[masses.GetValueOrDefault(state, model.Graph.One)]).High > 0);
    }

    /// <summary>
    /// Once a state has changed its sign, a population that it drives may be lost already. So one whose rate at zero
    /// can be negative, with the others at some positive point, is not trusted from the start.
    /// </summary>
    private void ForgetSignsThatChange(double[] initialState)
    {
        var ranges = new WhatIf(model.Graph, model.RightSide, leaf => leaf.Op switch
        {
            Op.Parameter => model.ParameterValues[leaf.Index],
            Op.State when leaf.Index < initialState.Length => IrregularVector.Positive(leaf.Index)
                * (initialState[leaf.Index] == 0 ? 1 : initialState[leaf.Index]),
            _ => Interval.Entire,
        });
        for (int state = 0; state < keepsSign.Length; state++)
        {
            ranges.Suppose(ranges.IsExhausted ? [] : [(stateNodes[state], 0)]);
            keepsSign[state] &= !ranges.IsExhausted && !(ranges[model.RightSide[state]].Low < 0);
        }
    }

    private Interval UsualRange(Node leaf) => leaf.Op switch
    {
        Op.Parameter => UsualRange(leaf.Index),
        Op.State when leaf.Index < keepsSign.Length && keepsSign[leaf.Index] => Interval.NonNegative,
        _ => Interval.Entire,
    };

    private sealed record Amplified(bool[] Signs, bool[] States);
}
