using Stepwell.Climate;

namespace Stepwell.Bench;

/// <summary>
/// Split against fully explicit schemes at equal error, on the gravity wave in cells 1 km wide.
/// </summary>
/// <remarks>
/// The error is the root mean square departure of θ' from an explicit run with cells a third as wide. Stability holds
/// the explicit methods to steps so short that all of their error is the grid's, and no larger error would make them
/// faster: each runs just inside its limit. A split run counts if its error is within a twentieth of theirs.
/// </remarks>
internal static class Splitting
{
    private const double EqualError = 1.05;

    /// <summary>Prints a table, and returns how many times as fast the best split run is.</summary>
    public static double Gain(double dz)
    {
        var model = Atmosphere.GravityWave(dx: 1000, dz, threads: 1);
        Method[] explicitMethods =
        [
            Method.Named("rk4"), Method.Named("wicker-skamarock3"), Method.Named("ab3"),
            Method.Leapfrog(filter: 0.02, williams: 1),
        ];
        Trial[] explicitRuns = [.. explicitMethods.Select(method => Trial.AtLimit(model, method))];
        Trial[] splitRuns =
        [
            Trial.AtLimit(model, Method.Named("ark2")),
            .. new[] { 5, 6, 7.5, 12 }.Select(step => new Trial(model, Method.SplitExplicit, step, substeps: 6)),
        ];

        // In turns, so that all meet the same noise.
        for (int round = 0; round < 10; round++)
        {
            Array.ForEach([.. explicitRuns, .. splitRuns], run => run.Time(steps: 24));
        }

        Trial bestExplicit = explicitRuns.MinBy(run => run.Seconds)!;
        double[] truth = FineSolution(dz);
        Console.WriteLine($"{"method",-19}{"step (s)",9}{"seconds",9}{"error",9}{"of the stepping alone",23}");
        foreach (Trial run in explicitRuns.Concat(splitRuns))
        {
            bool isFinished = run == bestExplicit || splitRuns.Contains(run);
            Console.WriteLine($"{run.Method,-19}{run.Step,9:G3}{run.Seconds,9:F2}"
                + (isFinished ? $"{run.Error(truth),9:P2}{run.Error(bestExplicit.Theta),23:P2}" : ""));
        }

        double allowed = EqualError * bestExplicit.Error(truth);
        if (splitRuns.Where(run => run.Error(truth) <= allowed).MinBy(run => run.Seconds) is not { } bestSplit)
        {
            Console.WriteLine("No split run is as accurate as the explicit one.");
            return 0;
        }

        double ratio = bestExplicit.Seconds / bestSplit.Seconds;
        Console.WriteLine(
            $"{bestSplit.Method} at {bestSplit.Step:G3} s is {ratio:F1} times as fast as {bestExplicit.Method}.");
        return ratio;
    }

    /// <summary>Every third fine cell has the centre of a coarse one.</summary>
    private static double[] FineSolution(double dz)
    {
        var fine = Atmosphere.GravityWave(dx: 1000.0 / 3, dz);
        return [.. Trial.AtLimit(fine, Method.Named("rk4")).Theta.Where((_, cell) => cell % 3 == 1)];
    }
}
