namespace Stepwell.Kernels;

/// <summary>The size of an elimination, from which follow how it is run and what that costs.</summary>
/// <param name="MultiplyAdds">The multiply-adds of the sparse pivots.</param>
/// <param name="Entries">The entries of their rows and columns.</param>
/// <param name="Tail">The number of pivots after them, which are dense.</param>
internal readonly record struct LuWork(long MultiplyAdds, int Entries, int Tail)
{
    // Above these sizes straight-line code overflows the instruction caches, and indexed loops are about as fast.
    private const int LargestEmittedFactor = 20_000;
    private const int LargestEmittedSolve = 8_000;
    private const int SolvesPerFactor = 15;
    private const int TailStep = 8;

    /// <summary>Indexed loops lose less to emitted code than the tape does, so compiling is repaid later.</summary>
    private const int Patience = 3;

    public long Factor => MultiplyAdds + Entries;

    /// <summary>The nanoseconds of a real factorisation, roughly. Like all here, the same on every processor.</summary>
    public double FactorCost => 10 + ((IsFactorEmitted ? 0.3 : 0.75) * Factor) + (Tail * (Tail * (1 + (Tail / 80.0))));

    /// <summary>The nanoseconds of a real solve, roughly.</summary>
    public double SolveCost => 5 + ((IsSolveEmitted ? 0.3 : 0.63) * Entries) + (Tail * (6 + (Tail / 14.0)));

    private bool IsFactorEmitted => Tail == 0 && Factor <= LargestEmittedFactor;

    private bool IsSolveEmitted => Tail == 0 && Entries <= LargestEmittedSolve;

    private double Cost => FactorCost + (SolvesPerFactor * SolveCost);

    public static LuWork Sparse(Pivot[] pivots)
    {
        LuWork work = default;
        foreach (Pivot pivot in pivots)
        {
            work = new LuWork(work.MultiplyAdds + pivot.MultiplyAdds, work.Entries + pivot.Entries, 0);
        }

        return work;
    }

    /// <summary>The work with the dense tail that makes it cheapest, which may be none.</summary>
    public static LuWork WithBestTail(Pivot[] pivots)
    {
        LuWork work = Sparse(pivots), best = work;
        for (int k = pivots.Length - 1; k >= 0; k--)
        {
            work =
                new LuWork(work.MultiplyAdds - pivots[k].MultiplyAdds, work.Entries - pivots[k].Entries, work.Tail + 1);
            best = work.Tail % TailStep == 0 && work.Cost < best.Cost ? work : best;
        }

        return best;
    }

    /// <summary>The kernel, or null where it is not worth emitting.</summary>
    public Kernel? FactorKernel(Func<Routine> record, int instructionsEach) =>
        IsFactorEmitted ? new Kernel(record, Patience * instructionsEach * Factor) : null;

    /// <inheritdoc cref="FactorKernel"/>
    public Kernel? SolveKernel(Func<Routine> record, int instructionsEach) =>
        IsSolveEmitted ? new Kernel(record, Patience * instructionsEach * Entries) : null;
}
