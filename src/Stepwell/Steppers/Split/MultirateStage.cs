namespace Stepwell.Steppers.Split;

/// <summary>
/// A stretch of a step, from one fraction of it to another, over which the fast part is subcycled. It is forced by
/// Σ_j (Constant[j] + s Linear[j]) S_j / (To − From), where s runs from 0 to 1 and S_j is the slow part at the end of
/// the stage before j. A stage from 0 begins at the start of the step, and any other where the last one ended.
/// </summary>
internal sealed record MultirateStage(double From, double To, double[] Constant, double[] Linear)
{
    public bool IsFrozen { get; } = Array.TrueForAll(Linear, weight => weight == 0);

    /// <summary>The stages of a method, and the one that takes the last one's place in its embedded formula.</summary>
    public static (MultirateStage[] Stages, MultirateStage? Embedded) Of(Method method)
    {
        if (method is not MultirateMethod table)
        {
            return ([new(0, 1.0 / 3, [1.0 / 3], []), new(0, 0.5, [0, 0.5], []), new(0, 1, [0, 0, 1], [])], null);
        }

        MultirateStage Stage(int i, double[] constant, double[] linear) => table.C[i + 1] > table.C[i]
            ? new(table.C[i], table.C[i + 1], constant[..(i + 1)], linear[..(i + 1)])
            : throw new ArgumentException(
                $"The nodes c of the multirate method {table.Name} must rise from stage to stage.");

        return (
            [.. table.G0.Select((row, i) => Stage(i, row, table.G1[i]))],
            table.G0Hat is { } weights
                ? Stage(table.Stages - 1, weights, table.G1Hat ?? new double[table.Stages])
                : null);
    }
}
