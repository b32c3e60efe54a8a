using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Periodic;

/// <summary>
/// What the last few periods have shown of g(x), the preconditioned Φ(x) − x: pairs of a move Δx and its effect Δg.
/// They make the linear model of Anderson acceleration (Anderson, J. ACM 12, 1965; Walker and Ni, SIAM J. Numer. Anal.
/// 49, 2011). The limits were tuned on the problems in the tests of periodic searches.
/// </summary>
internal sealed class Secants(PeriodMap map, int depth)
{
    // A pair is left out when less than this share of it is new. Curvature would swamp so small a remainder.
    private const double AffineNovelty = 1e-8, CurvedNovelty = 1e-3;

    // A move must be this many times as new where it is to judge the model, and not only to extend it.
    private const double JudgingMargin = 10;

    // On a stable cycle ‖Φ' − I‖ is at most about this, since the Floquet multipliers lie in the unit disc.
    private const double LargestStableEffect = 2;

    private readonly double novelty = map.IsAffine ? AffineNovelty : CurvedNovelty;

    // Newest first. The bases are work space.
    private readonly List<AlignedArray> moves = [], effects = [], basis = [], images = [];
    private readonly AlignedArray weighted = map.NewVector(), miss = map.NewVector();

    public int Count { get; private set; }

    private VectorSpace Space => map.Space;

    /// <summary>Forgets all but the newest pairs.</summary>
    public void Keep(int pairs) => Count = pairs;

    public void Add(AlignedArray move, AlignedArray effect)
    {
        Count = Math.Min(Count + 1, depth);
        Allocate();
        Push(moves, move);
        Push(effects, effect);
    }

    /// <summary>
    /// The step from x to where the model has g = 0. What the model cannot explain of g is taken as it is.
    /// </summary>
    public void StepToRoot(AlignedArray g, AlignedArray step)
    {
        int rank = Orthonormalize(effects, moves, Count, novelty);
        Divide(g, weighted);
        Space.Copy(weighted, step);
        for (int k = 0; k < rank; k++)
        {
            double share = Space.Dot(basis[k], weighted);
            Space.Combine(step, step, [-share, -share], [basis[k], images[k]]);
        }

        for (int i = 0; i < step.Length; i++)
        {
            step[i] *= map.Tolerance[i];
        }
    }

    /// <summary>The largest factor by which x + g(x) stretches a disturbance, going by the newest pairs.</summary>
    public double Multiplier(int pairs)
    {
        int rank = Orthonormalize(moves, effects, pairs, JudgingMargin * novelty);
        var projected = new double[rank, rank];
        for (int k = 0; k < rank * rank; k++)
        {
            (int row, int column) = Math.DivRem(k, rank);
            projected[row, column] = (row == column ? 1 : 0) + Space.Dot(basis[row], images[column]);
        }

        return SpectralRadius.Of(projected, rank);
    }

    /// <summary>
    /// How badly the model foretells the effect of a move, as a share of that effect; and the share of the move about
    /// which it knows nothing. That part is granted any effect that a stable cycle could give it.
    /// </summary>
    public (double Error, double Unknown) Test(AlignedArray move, AlignedArray effect)
    {
        int rank = Orthonormalize(moves, effects, Count, JudgingMargin * novelty);
        Divide(move, weighted);
        Divide(effect, miss);
        (double moveLength, double effectLength) = (Length(weighted), Length(miss));
        Project(rank, weighted, miss);
        double unknown = Length(weighted);
        return ((Length(miss) - (LargestStableEffect * unknown)) / effectLength, unknown / moveLength);
    }

    public void Persist(Archive archive)
    {
        Count = archive.Sync(Count);
        Allocate();
        archive.Sync([.. moves[..Count], .. effects[..Count]]);
    }

    private void Allocate()
    {
        while (moves.Count < Count)
        {
            Array.ForEach([moves, effects, basis, images], vectors => vectors.Add(map.NewVector()));
        }
    }

    private void Push(List<AlignedArray> vectors, AlignedArray newest)
    {
        AlignedArray oldest = vectors[Count - 1];
        vectors.RemoveAt(Count - 1);
        vectors.Insert(0, oldest);
        Space.Copy(newest, oldest);
    }

    /// <summary>
    /// Gram-Schmidt in units of the tolerance, which does to each partner what it does to its vector.
    /// </summary>
    private int Orthonormalize(List<AlignedArray> vectors, List<AlignedArray> partners, int pairs, double leastShare)
    {
        Divide(map.Noise, weighted);
        double noise = Length(weighted) / Math.Sqrt(Space.GlobalLength);
        int rank = 0;
        for (int k = 0; k < pairs; k++)
        {
            (AlignedArray vector, AlignedArray partner) = (basis[rank], images[rank]);
            Divide(vectors[k], vector);
            Divide(partners[k], partner);
            double whole = Length(vector);
            Project(rank, vector, partner);
            double remainder = Length(vector);
            if (remainder > Math.Max(leastShare * whole, noise))
            {
                Space.Scale(1 / remainder, vector, vector);
                Space.Scale(1 / remainder, partner, partner);
                rank++;
            }
        }

        return rank;
    }

    /// <summary>Takes the basis out of a vector, and as much of the images out of its partner.</summary>
    private void Project(int rank, AlignedArray vector, AlignedArray partner)
    {
        for (int j = 0; j < rank; j++)
        {
            double overlap = Space.Dot(basis[j], vector);
            Space.AddScaled(-overlap, basis[j], vector);
            Space.AddScaled(-overlap, images[j], partner);
        }
    }

    private double Length(AlignedArray v) => Math.Sqrt(Space.Dot(v, v));

    private void Divide(AlignedArray v, AlignedArray result)
    {
        AlignedArray tolerance = map.Tolerance;
        for (int i = 0; i < v.Length; i++)
        {
            result[i] = v[i] / tolerance[i];
        }
    }
}
