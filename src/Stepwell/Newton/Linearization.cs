using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>J = ∂f/∂y at one point, stored or only applied, and the choice of how to solve with shift·M − J.</summary>
internal sealed class Linearization
{
    // Below this, elimination in a fixed order wins without asking what the alternatives would cost.
    private const long SmallElimination = 1500;

    private readonly Action<double, AlignedArray, AlignedArray>? evaluate;
    private readonly MatrixFreeJacobian? matrixFree;
    private readonly VectorSpace? entrySpace;
    private readonly HaloJacobian? haloJacobian;
    private readonly AlignedArray massOnPattern, latestValues;
    private readonly double[] parametersAtUpdate;
    private long massOnPatternVersion = -1, massAtUpdate;
    private long version;

    public Linearization(OdeSystem system)
    {
        System = system;
        Context = system.Context;
        parametersAtUpdate = system is DelegateSystem { IsLinear: true } ? [.. Context.Bindings.Parameters] : [];
        LinearSolverKind kind = Context.Options.LinearSolver;
        bool wantsMatrix = kind != LinearSolverKind.MatrixFree
            && (kind != LinearSolverKind.Auto || system.PreconditionerSource is null);
        Structure = wantsMatrix ? system.Structure : null;
        if (Structure is null && kind is not (LinearSolverKind.Auto or LinearSolverKind.MatrixFree))
        {
            throw new ArgumentException($"The linear solver {kind} needs the problem's Sparsity at this size.");
        }

        if (Structure is not null)
        {
            evaluate = JacobianSource.For(system);
            Values = new AlignedArray(Structure.Pattern.Count);
            massOnPattern = system.Mass.IsIdentity ? default : new AlignedArray(Values.Length);
            latestValues = system is { IsLinear: true } and not DelegateSystem ? new(Values.Length) : default;
            haloJacobian = system.Halo is { } halo ? new HaloJacobian(system, halo) : null;
            entrySpace = new VectorSpace(Values.Length, Context.Space.Workers, null);
            StaticLu = kind == LinearSolverKind.Auto && !IsDistributed && PrefersStaticLu() ? Structure.StaticLu : null;
        }

        matrixFree = Structure is null || IsDistributed ? new MatrixFreeJacobian(system) : null;
        Context.JacobianUse ??= system is DelegateSystem given ? new(given, evaluate) : null;
    }

    public OdeSystem System { get; }

    public SolveContext Context { get; }

    /// <summary>Null where J is only applied.</summary>
    public MatrixStructure? Structure { get; }

    /// <summary>The entries of J, in the order of <see cref="Structure"/>.</summary>
    public AlignedArray Values { get; }

    /// <summary>Set where elimination in a fixed order is the choice.</summary>
    public StaticLu? StaticLu { get; }

    /// <summary>The choice otherwise, and the fallback of <see cref="StaticLu"/>.</summary>
    public LinearSolverPlan Plan => field ??= Structure!.PlanFor(
        Context.Options.LinearSolver, IsDistributed, factorOnce: Context.IsFixedStep && System.IsLinear);

    /// <summary>Set where products with J do not come from <see cref="Values"/>.</summary>
    public MatrixFreeJacobian? MatrixFree => matrixFree;

    /// <summary>The entries of shift·M − J in the columns of other processes, where those are known.</summary>
    public HaloCoupling? Coupling => haloJacobian?.Coupling;

    /// <summary>Counts the updates, so that a factorisation can tell whether it is stale. 0 before the first.</summary>
    public long Version => version;

    public bool IsDirect => StaticLu is not null || (matrixFree is null && Plan.IsDirect);

    /// <summary>What a real factorisation and a real solve cost.</summary>
    public SolverCost Cost => this switch
    {
        { StaticLu: { } lu } => new(lu.FactorCost, lu.SolveCost, lu.FactorEntries),
        { Structure: null } => CostModel.MatrixFree(System.EvaluationCost),
        _ => Plan.Cost,
    };

    /// <summary>The entries of M in the order of <see cref="Structure"/>; empty for the identity.</summary>
    public AlignedArray MassOnPattern
    {
        get
        {
            if (!System.Mass.IsIdentity && massOnPatternVersion != System.Mass.Version)
            {
                massOnPatternVersion = System.Mass.Version;
                massOnPattern.Span.Clear();
                AddMass(1, massOnPattern);
            }

            return massOnPattern;
        }
    }

    /// <summary>Whether a linear delegate's parameters, on which J may depend, are those of the last update.</summary>
    public bool HasSameParameters => Context.Bindings.Parameters.AsSpan().StartsWith(parametersAtUpdate);

    private bool IsDistributed => Context.Space.Distribution is not null;

    public void Update(double t, AlignedArray y)
    {
        (version, massAtUpdate) = (version + 1, System.Mass.Version);
        Context.Bindings.Parameters.AsSpan(0, parametersAtUpdate.Length).CopyTo(parametersAtUpdate);
        Context.Counters.JacobianEvaluations++;
        evaluate?.Invoke(t, y, Values);
        haloJacobian?.Evaluate(t, y);
        matrixFree?.MoveTo(t, y);
    }

    /// <summary>Writes J at another point, and leaves the <see cref="Values"/> as they are.</summary>
    public void EvaluateApart(double t, AlignedArray y, AlignedArray values)
    {
        if (System.IsLinear && version > 0 && System is DelegateSystem && HasSameParameters)
        {
            Values.Span.CopyTo(values);
            return;
        }

        Context.Counters.JacobianEvaluations++;
        evaluate!(t, y, values);
    }

    /// <summary>Whether the J and M of a linear problem are still those of the last update, after a jump.</summary>
    public bool IsUnchangedAt(double t, AlignedArray y)
    {
        // A delegate has promised one J for all times. That of a model may follow its parameters and switches.
        if (System is DelegateSystem || evaluate is null)
        {
            return System is DelegateSystem && HasSameParameters;
        }

        Context.Counters.JacobianEvaluations++;
        evaluate(t, y, latestValues);
        return massAtUpdate == System.Mass.Version && latestValues.Span.SequenceEqual(Values);
    }

    /// <summary>Writes the entries of shift·M − J.</summary>
    public void Assemble(double shift, AlignedArray result)
    {
        entrySpace!.Scale(-1, Values, result);
        AddMass(shift, result);
    }

    public void AddMass(double factor, AlignedArray result)
    {
        int[] positions = Structure!.MassPositions;
        double[]? mass = System.Mass.Matrix?.Values;
        for (int k = 0; k < positions.Length; k++)
        {
            result[positions[k]] += mass is null ? factor : factor * mass[k];
        }
    }

    /// <summary>Applies J.</summary>
    public ILinearOperator CreateOperator() =>
        (ILinearOperator?)matrixFree ?? new SparseOperator(Structure!.Pattern, Values, Context.Space);

    public void Persist(Archive archive)
    {
        archive.Sync(ref version);
        archive.Sync(parametersAtUpdate.AsSpan());
        archive.Sync(Values);
        archive.Sync((Coupling?.Values).AsSpan());
        matrixFree?.Persist(archive);
    }

    private bool PrefersStaticLu()
    {
        const int SolvesPerFactorization = 8;
        return Structure!.StaticLu is { } lu && (lu.MultiplyAdds <= SmallElimination
            || lu.FactorCost + (SolvesPerFactorization * lu.SolveCost)
                < Plan.Cost.Factor + (SolvesPerFactorization * Plan.Cost.Solve));
    }
}
