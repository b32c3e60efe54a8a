using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Finds the modes that grow in a chosen set of states, from the eigenvalues of the pencil (J, M) cut down to that set.
/// A mode counts only if something moves it, and if it has the time to grow before the run ends.
/// </summary>
internal sealed class GrowingModes
{
    /// <summary>The most states that can be chosen. Their eigenvalues cost about a millisecond.</summary>
    public const int MostStates = 48;

    // Over the length of the step. Rates and first steps are round numbers, and the shift must not be an eigenvalue.
    private const double OddShift = Math.PI / 4;

    // A proof that nothing grows counts as this many times less effort than eigenvalues.
    private const int CheapProof = 4;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly SparsityPattern pattern;
    private readonly int[] diagonal, chosen, placeOf;
    private readonly ulong[] reaches;
    private readonly SmallPencil pencil;
    private int count;

    public GrowingModes(OdeSystem system, MatrixStructure structure)
    {
        (context, mass) = (system.Context, system.Mass);
        (pattern, diagonal) = (structure.Pattern, structure.MassPositions);
        int capacity = Math.Min(MostStates, context.Size);
        chosen = new int[capacity];
        reaches = new ulong[capacity];
        pencil = new SmallPencil(capacity);
        placeOf = Permutation.Filled(context.Size, -1);
        Jacobian = new AlignedArray(pattern.Count);
    }

    /// <summary>To be filled with J before <see cref="Find"/>.</summary>
    public AlignedArray Jacobian { get; }

    public ReadOnlySpan<int> Chosen => chosen.AsSpan(0, count);

    /// <summary>Whether there has been room for every state since <see cref="Clear"/>.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>The sum of the squares of the sizes of the eigenvalue problems solved. Its reader resets it.</summary>
    public int Effort { get; set; }

    public void Clear()
    {
        foreach (int state in Chosen)
        {
            placeOf[state] = -1;
        }

        (count, IsComplete) = (0, true);
    }

    /// <summary>Adds a state, if there is room for it.</summary>
    public void Choose(int state)
    {
        IsComplete &= count < chosen.Length;
        if (IsComplete)
        {
            placeOf[state] = count;
            chosen[count++] = state;
        }
    }

    /// <param name="step">The step.</param>
    /// <param name="countsRest">Whether a mode counts although nothing moves it.</param>
    public Growth Find(AttemptedStep step, bool countsRest = false)
    {
        Connect();
        double leastRate = Growth.LeastRate(step);
        Growth growth = default;
        for (ulong left = (1UL << count) - 1; left != 0;)
        {
            ulong loop = LoopThrough(BitOperations.TrailingZeroCount(left));
            left &= ~loop;
            if (IsLoneAndStable(loop, step, leastRate) || (!countsRest && !Moves(loop)))
            {
                continue;
            }

            int size = Fill(loop, Math.Sign(step.Length));
            foreach (Complex value in pencil.Beyond(leastRate, OddShift / Math.Abs(step.Length)))
            {
                growth = growth.With(value, loop);
            }

            Effort += size * size / (pencil.WasDear ? 1 : CheapProof);
        }

        return growth;
    }

    private static int Rank(ulong set, int place) => BitOperations.PopCount(set & ((1UL << place) - 1));

    private static bool Has(ulong set, int place) => place >= 0 && ((set >> place) & 1) != 0;

    /// <summary>Finds which chosen states each depends on, through entries that are not zero now (Warshall).</summary>
    private void Connect()
    {
        for (int place = 0; place < count; place++)
        {
            int state = chosen[place];
            reaches[place] = 1UL << place;
            for (int k = pattern.RowStarts[state]; k < pattern.RowStarts[state + 1]; k++)
            {
                int other = placeOf[pattern.Columns[k]];
                reaches[place] |= other >= 0 && Jacobian[k] != 0 ? 1UL << other : 0;
            }

            foreach (int column in mass.Matrix is { } matrix ? matrix.Pattern.ColumnsOf(state) : [])
            {
                reaches[place] |= placeOf[column] >= 0 ? 1UL << placeOf[column] : 0;
            }
        }

        for (int through = 0; through < count; through++)
        {
            ulong beyond = reaches[through];
            for (int place = 0; !BitOperations.IsPow2(beyond) && place < count; place++)
            {
                reaches[place] |= beyond * ((reaches[place] >> through) & 1);
            }
        }
    }

    private ulong LoopThrough(int place)
    {
        ulong loop = 0;
        for (ulong rest = reaches[place]; rest != 0; rest &= rest - 1)
        {
            int other = BitOperations.TrailingZeroCount(rest);
            loop |= Has(reaches[other], place) ? 1UL << other : 0;
        }

        return loop;
    }

    /// <summary>The commonest case, which needs no pencil.</summary>
    private bool IsLoneAndStable(ulong loop, AttemptedStep step, double leastRate) =>
        mass.IsIdentity && BitOperations.IsPow2(loop)
        && Jacobian[diagonal[chosen[BitOperations.TrailingZeroCount(loop)]]] * Math.Sign(step.Length) <= leastRate;

    private bool Moves(ulong loop)
    {
        for (; loop != 0; loop &= loop - 1)
        {
            int state = chosen[BitOperations.TrailingZeroCount(loop)];
            if (context.End[state] != context.Start[state])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Gives the pencil the entries of a loop, for time in the direction of the run.</summary>
    private int Fill(ulong loop, int direction)
    {
        int size = BitOperations.PopCount(loop);
        pencil.Clear(size);
        for (ulong rest = loop; rest != 0; rest &= rest - 1)
        {
            int place = BitOperations.TrailingZeroCount(rest), state = chosen[place], row = Rank(loop, place);
            for (int k = pattern.RowStarts[state]; k < pattern.RowStarts[state + 1]; k++)
            {
                if (placeOf[pattern.Columns[k]] is int other && Has(loop, other))
                {
                    pencil.J(row, Rank(loop, other)) = direction * Jacobian[k];
                }
            }

            if (mass.Matrix is not { } matrix)
            {
                pencil.M(row, row) = 1;
                continue;
            }

            for (int k = matrix.Pattern.RowStarts[state]; k < matrix.Pattern.RowStarts[state + 1]; k++)
            {
                if (placeOf[matrix.Pattern.Columns[k]] is int other && Has(loop, other))
                {
                    pencil.M(row, Rank(loop, other)) = matrix.Values[k];
                }
            }
        }

        return size;
    }
}
