using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Removes the smooth part of the error on a coarser grid. The grid is kept until it is discarded, and its matrix is
/// recomputed only when the fine one has drifted.
/// </summary>
internal sealed class CoarseCorrection(GridStructure fine, HaloCoupling? coupling, VectorSpace space)
{
    /// <summary>The relative change of the fine matrix that makes what was computed from it out of date.</summary>
    private const double LargestDrift = 0.3;

    private readonly AlignedArray builtFrom = new(fine.Pattern.Count);
    private readonly MatrixValues refreshedFrom = new(fine.Pattern.Count, coupling, space.UsefulWorkers);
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
            refreshedFrom.Take(values);
            Build();
            isUsable = hierarchy?.UpdateLevel() ?? false;
        }
        else if (hierarchy is not null && HasDrifted(values, refreshedFrom.Local, withRowSums: true))
        {
            refreshedFrom.Take(values);
            hierarchy.Coarsening.Refresh();
            isUsable = hierarchy.UpdateLevel();
        }

        return isUsable;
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
        bool isAged = isBuilt && HasDrifted(values, builtFrom, withRowSums: false);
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
        refreshedFrom.Persist(archive);
        if (archive.IsLoading)
        {
            Build();
        }

        hierarchy?.Level.Persist(archive);
        if (archive.IsLoading)
        {
            isUsable = hierarchy?.UpdateLevel() ?? false;
        }
    }

    private void Build()
    {
        Coarsening? coarsening = Coarsening.TryCreate(fine, builtFrom, refreshedFrom, space);
        hierarchy = coarsening is null ? null : new(coarsening);
        isBuilt = true;
    }

    // The shift is a small part of a fine diagonal entry but a large part of a coarse one. It shows in the row sums.
    private bool HasDrifted(AlignedArray values, AlignedArray earlier, bool withRowSums)
    {
        double linkDrift = 0, sumDrift = 0;
        foreach ((_, int diagonal, (int Out, int Back)[] links) in fine.Samples)
        {
            (double sum, double earlierSum) = diagonal < 0 ? (0, 0) : (values[diagonal], earlier[diagonal]);
            double change = 0, size = double.Epsilon;
            foreach ((int k, _) in links)
            {
                (sum, earlierSum) = (sum + values[k], earlierSum + earlier[k]);
                change += Math.Abs(values[k] - earlier[k]);
                size += Math.Max(Math.Abs(values[k]), Math.Abs(earlier[k]));
            }

            linkDrift += change / size;
            sumDrift += Math.Abs(sum - earlierSum) / (Math.Max(Math.Abs(sum), Math.Abs(earlierSum)) + (1e-9 * size));
        }

        double drift = Math.Max(linkDrift, withRowSums ? sumDrift : 0) / Math.Max(fine.Samples.Length, 1);
        return space.Max(drift) > LargestDrift;
    }

    private sealed class Hierarchy
    {
        public Hierarchy(Coarsening coarsening)
        {
            VectorSpace space = coarsening.CoarseSpace;
            Coarsening = coarsening;
            Level = new MultigridLevel(coarsening.Coarse, coarsening.CoarseMatrix, space);
            (RightSide, Solution) = (new(space.Length), new(space.Length));
        }

        public Coarsening Coarsening { get; }

        public MultigridLevel Level { get; }

        public AlignedArray RightSide { get; }

        public AlignedArray Solution { get; }

        public bool UpdateLevel()
        {
            Coarsening.CoarseMatrix.Load(Coarsening.CoarseValues);
            return Level.Update(Coarsening.CoarseValues);
        }
    }
}
