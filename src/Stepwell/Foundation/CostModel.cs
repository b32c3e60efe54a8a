using System.Numerics;
using System.Runtime.Intrinsics;

namespace Stepwell.Foundation;

/// <summary>Estimated nanoseconds for a factorisation and for a solve, and the numbers that a solver stores.</summary>
internal readonly record struct SolverCost(double Factor, double Solve, double Entries);

/// <summary>
/// What work costs, in nanoseconds, for the choices of method and linear solver and of when to renew a Jacobian.
/// Costs come from counts and never from a clock, so that a run repeats exactly.
/// </summary>
/// <remarks>The coefficients were fitted on one machine, so only the ratios of costs mean much.</remarks>
internal static class CostModel
{
    /// <summary>How many times dearer a Krylov solve is on a very stiff step than on a mild one.</summary>
    public const double StiffKrylovFactor = 3.3;

    private const double PerOperation = 0.15, LoopSpeedUp = 4, LaneSlowDown = 1.3;

    // What an iteration or a step costs however small the problem is.
    private const double IterationOverhead = 20, StageOverhead = 8, NdfOverhead = 76, RadauOverhead = 150;

    /// <summary>What work on eight lanes costs, as a multiple of its cost in one register.</summary>
    private static double Registers
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 1;
            }

            return Vector<double>.Count >= 4 ? 1.5 : 3;
        }
    }

    /// <summary>A compiled function.</summary>
    public static double Kernel(double operations, bool hasLoops = false) =>
        PerOperation * operations / (hasLoops ? LoopSpeedUp : 1);

    /// <summary>A compiled function in all lanes of one register.</summary>
    public static double KernelInLanes(double operations) => LaneSlowDown * PerOperation * operations;

    /// <summary>The user's f, of which nothing is known: a handful of terms in each equation.</summary>
    public static double Delegate(int size) => 5 + (3.0 * size);

    /// <summary>The user's Jacobian.</summary>
    public static double DelegateJacobian(int size, int entries) => Delegate(size) + entries;

    public static double DifferenceJacobian(int size, int colours) => colours * (Delegate(size) + size);

    /// <summary>One product with a sparse matrix.</summary>
    public static double Product(int entries) => 20 + (0.1 * entries);

    public static SolverCost DenseLu(double size) =>
        new(size * (10 + (0.7 * size) + (0.015 * size * size)), size * (4 + (0.07 * size)), size * size);

    public static SolverCost BandLu(double size, int lower, int upper, int height) =>
        new(size * (10 + (upper * (2 + (0.12 * lower)))), size * (4 + (0.25 * (lower + upper))), size * height);

    public static SolverCost SparseLu(double size, double entries, double multiplyAdds) =>
        new((3 * entries) + (0.5 * multiplyAdds), (6 * size) + (0.5 * entries), entries);

    public static SolverCost SupernodalLu(double size, double entries, double multiplyAdds) =>
        new((3.5 * entries) + (0.1 * multiplyAdds), (3 * size) + (0.25 * entries), entries);

    /// <summary>Roughly what minimum degree gives on a grid in two or three dimensions with this widest cut.</summary>
    public static SolverCost UnorderedSparseLu(double size, double width)
    {
        double entries = (50 * size) + (30 * width * width);
        return new((3 * entries) + (width * width * width), 0.4 * entries, entries);
    }

    /// <summary>What no ordering can save: the dense factorisation of the widest cut.</summary>
    public static double LeastSparseLu(double width) => 0.05 * width * width * width;

    /// <summary>On a step of a few times the explicit limit. A solve to full accuracy takes more products.</summary>
    public static SolverCost Krylov(int entries, bool toFullAccuracy) =>
        new(15 * Product(entries), (toFullAccuracy ? 60 : 12) * Product(entries), entries);

    /// <summary>With no matrix, each product is an evaluation of f.</summary>
    public static SolverCost MatrixFree(double evaluation) => new(evaluation, 10 * evaluation, 0);

    /// <summary>All of Radau's matrices side by side in lanes, eliminated in a fixed order.</summary>
    public static SolverCost StageMatricesInLanes(double entries, double multiplyAdds) =>
        new(0.8 * Registers * (multiplyAdds + (2 * entries)), 0.6 * Registers * entries, 8 * entries);

    /// <summary>One after the other: two or three complex matrices, each about three times a real one.</summary>
    public static SolverCost StageMatricesInTurn(SolverCost real) =>
        new(6 * real.Factor, 8 * real.Solve, 8 * real.Entries);

    /// <summary>An iteration on one stage: f, a solve, and a pass over the state.</summary>
    public static double NewtonIteration(int size, double evaluation, double solve) =>
        IterationOverhead + evaluation + solve + size;

    /// <summary>A damped iteration makes a second pass.</summary>
    public static double DampedIteration(int size, double evaluation, double solve) =>
        NewtonIteration(size, evaluation, solve) + size;

    /// <summary>An iteration on Radau's stages, in the units of one real matrix and one register.</summary>
    public static double RadauIterationPerMatrix(int size, double evaluation, double? inLanes, double solve) =>
        (inLanes ?? 3 * evaluation) + solve + (2 * size);

    public static double ExplicitStep(int size, double evaluation, int stages) =>
        stages * (StageOverhead + evaluation + (0.5 * size));

    /// <summary>Little more than one iteration, and new factors every few steps, or less often if dear.</summary>
    public static double NdfStep(int size, double evaluation, double jacobian, SolverCost matrix)
    {
        const double Iterations = 1.2, RenewalsIfCheap = 0.25, RenewalsIfDear = 0.08;
        double renewal = jacobian + matrix.Factor;
        return NdfOverhead + (Iterations * NewtonIteration(size, evaluation, matrix.Solve))
            + Math.Min(RenewalsIfCheap * renewal, (RenewalsIfDear * renewal) + matrix.Solve);
    }

    /// <summary>New factors, three iterations, and half of one for the error estimate.</summary>
    public static double RadauStep(int size, double evaluation, double? inLanes, double jacobian, SolverCost matrices)
    {
        const double Iterations = 3.5, Stages = 6, Passes = 4;
        double stages = Registers * inLanes ?? Stages * (evaluation + size);
        double iteration = stages + matrices.Solve + (Passes * Registers * size);
        return RadauOverhead + jacobian + matrices.Factor + (Iterations * iteration);
    }
}
