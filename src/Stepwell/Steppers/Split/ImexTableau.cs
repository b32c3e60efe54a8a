using Stepwell.Methods;
using Stepwell.Steppers.RungeKutta;

namespace Stepwell.Steppers.Split;

/// <summary>
/// The pair that a run steps with. A row of weights has those of the slow slopes, then those of the fast ones, so
/// that one sum covers both parts.
/// </summary>
internal sealed class ImexTableau
{
    public ImexTableau(ImexMethod method, bool isFixedStep)
    {
        (Slow, Fast) = (Plain(method.Explicit.Table), Plain(method.Implicit.Table));
        (Error, ErrorExponent) = ([], method.Order + 1);
        bool isDoubled = !isFixedStep && method.EmbeddedOrder is not > 0;
        if (isDoubled)
        {
            (Slow, Fast) = (Slow.Doubled(sharesStages: false), Fast.Doubled(sharesStages: false));
            Error = [.. Slow.Error, .. Fast.Error];
        }
        else if (!isFixedStep)
        {
            Error = Tableau.Difference(
                [.. Slow.B, .. Fast.B], [.. method.Explicit.Table.BHat!, .. method.Implicit.Table.BHat!]);
            ErrorExponent = Math.Min(method.Order, method.EmbeddedOrder!.Value) + 1;
        }

        Known =
            [.. Slow.A.Select((row, i) => (double[])[.. row, .. Fast.A[i].Select((entry, j) => j < i ? entry : 0)])];
        Diagonal = [.. new double[Stages], .. Fast.A.Select((row, i) => row[i])];
        IsStart = [.. Known.Select((row, i) => Fast.A[i][i] == 0 && Array.TrueForAll(row, weight => weight == 0))];
        Result = [.. Slow.B, .. Fast.B];
        Dense = method.Dense is { } own && !isDoubled ? [.. own.B, .. own.B]
            : [.. DenseOutput.FromValues(Slow, _ => true).B, .. DenseOutput.FromValues(Fast, i => Fast.A[i][i] != 0).B];
        IsUsed = [.. Result.Select((weight, j) => weight != 0 || Error.ElementAtOrDefault(j) != 0
            || Array.Exists(Known, row => row[j] != 0) || Array.Exists(Dense[j], entry => entry != 0))];

        Tableau Plain(ButcherTable table) => new(table.A, table.B, table.C, method.Order);
    }

    public Tableau Slow { get; }

    public Tableau Fast { get; }

    public int Stages => Slow.Stages;

    /// <summary>For each stage, the weights of the earlier slopes.</summary>
    public double[][] Known { get; }

    /// <summary>The weight of each slope in its own stage: 0 unless it is solved for.</summary>
    public double[] Diagonal { get; }

    /// <summary>Whether a stage's value is the start of the step.</summary>
    public bool[] IsStart { get; }

    public double[] Result { get; }

    /// <summary>Empty with fixed steps.</summary>
    public double[] Error { get; }

    public int ErrorExponent { get; }

    /// <summary>For each slope, its weight in the interpolant as a polynomial in θ.</summary>
    public double[][] Dense { get; }

    /// <summary>Whether any sum needs a slope.</summary>
    public bool[] IsUsed { get; }
}
