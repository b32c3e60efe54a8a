using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Removes the smooth part of the error on a coarser grid. The grid is kept until it is discarded, and its matrix is
/// recomputed only when the fine one has drifted.
/// </summary>
internal sealed class CoarseCorrection(GridStructure fine, HaloCoupling? coupling, VectorSpace space)
{
    private readonly DriftGauge sinceBuilt = new(fine, space), sinceRefreshed = new(fine, space);

    // Kept so that a restored solver can choose the same aggregates again.
    private readonly AlignedArray builtFrom = new(fine.Pattern.Count);
    private Hierarchy? hierarchy;
    private bool isBuilt, isUsable;

    /// <summary>In products with the fine matrix.</summary>
    public double Cost =>
        3 + (2 * hierarchy!.Level.Cost * hierarchy.Coarsening.Coarse.Pattern.Count / (fine.Pattern.Count + 1));

    /// <summary>False if no coarse grid can be had for this matrix.</summary>
    public bool Update(AlignedArray values)
    {
        if (!isBuilt)
        {
            values.Span.CopyTo(builtFrom);
            Build();
        }
        else if (hierarchy is not null && sinceRefreshed.HasDrifted(values, withShift: true))
        {
            hierarchy.Coarsening.Refresh(values);
        }
        else
        {
            return isUsable;
        }

        sinceRefreshed.Remember(values);
        return isUsable = hierarchy?.UpdateLevel() ?? false;
    }

    /// <summary>x += P (R A P)^-1 R residual, approximately.</summary>
    public void Add(AlignedArray residual, AlignedArray x)
    {
        hierarchy!.Coarsening.Restriction.Apply(residual, hierarchy.RightSide);
        hierarchy.Level.Apply(hierarchy.RightSide, hierarchy.Solution);
        hierarchy.Coarsening.Interpolation.AddProduct(hierarchy.Solution, x);
    }

    /// <summary>Has the next update choose new aggregates, if the links have changed since they were chosen.</summary>
    public bool DiscardIfAged(AlignedArray values)
    {
        bool isAged = isBuilt && sinceBuilt.HasDrifted(values, withShift: false);
        isBuilt &= !isAged;
        return isAged;
    }

    public void Reset() => isBuilt = false;

    public void Persist(Archive archive)
    {
        archive.Sync(ref isBuilt);
        if (!isBuilt)
        {
            return;
        }

        archive.Sync(builtFrom);
        sinceRefreshed.Persist(archive);
        if (archive.IsLoading)
        {
            Build();
        }

        hierarchy?.Coarsening.Persist(archive);
        hierarchy?.Level.Persist(archive);
        if (archive.IsLoading)
        {
            isUsable = hierarchy?.UpdateLevel() ?? false;
        }
    }

    private void Build()
    {
        Coarsening? coarsening = Coarsening.TryCreate(fine, builtFrom, coupling, space);
        (hierarchy, isBuilt) = (coarsening is null ? null : new(coarsening), true);
        sinceBuilt.Remember(builtFrom);
    }

    private sealed class Hierarchy(Coarsening coarsening)
    {
        public Coarsening Coarsening => coarsening;

        public MultigridLevel Level { get; } = new(coarsening.Coarse, coarsening.CoarseMatrix, coarsening.CoarseSpace);

        public AlignedArray RightSide { get; } = new(coarsening.CoarseSpace.Length);

        public AlignedArray Solution { get; } = new(coarsening.CoarseSpace.Length);

        public bool UpdateLevel()
        {
            coarsening.CoarseMatrix.Load(coarsening.CoarseValues);
            return Level.Update(coarsening.CoarseValues);
        }
    }
}
