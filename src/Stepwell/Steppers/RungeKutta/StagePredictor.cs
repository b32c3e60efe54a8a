namespace Stepwell.Steppers.RungeKutta;

/// <summary>
/// The guess y0 + h Σ Guess[j] K_j + h·Trend·(slope of the last step's secant) for an implicit stage. It is built from
/// stage values, since slopes are huge where a stiff state is slightly off its slow manifold.
/// </summary>
/// <param name="Guess">The weights of the earlier slopes.</param>
/// <param name="Offset">Those of the guess less the part of the stage that is known.</param>
/// <param name="Trend">The stage's node if no stage is there to guess from, otherwise 0.</param>
internal sealed record StagePredictor(double[] Guess, double[] Offset, double Trend)
{
    private const double LeastSpacing = 0.05;

    /// <summary>
    /// The polynomial through the start and the nearest stages. A fixed step, which may be far too long for that and
    /// could be led to another root, takes the nearest value as it is.
    /// </summary>
    public static StagePredictor For(Tableau table, StageGroup[] groups, int stage, bool isFixedStep)
    {
        StageGroup own = StageGroup.Holding(groups, stage);
        double[] c = table.C, guess = new double[own.First];
        List<int> sources = [];
        int wanted = isFixedStep ? 1 : Math.Max(own.Count, 2);
        while (sources.Count < wanted && Nearest() is int j and >= 0)
        {
            sources.Add(j);
        }

        foreach (int j in sources)
        {
            double weight = isFixedStep ? 1 : c[stage] / c[j];
            sources.ForEach(m => weight *= m == j ? 1 : (c[stage] - c[m]) / (c[j] - c[m]));
            for (int k = 0; k < guess.Length; k++)
            {
                guess[k] += weight * table.A[j][k];
            }
        }

        double trend = sources.Count == 0 && !isFixedStep ? c[stage] : 0;
        return new StagePredictor(guess, Tableau.Difference(guess, table.A[stage]), trend);

        int Nearest()
        {
            int best = -1;
            for (int j = 0; j < own.First; j++)
            {
                bool isFit = Math.Abs(c[j]) >= LeastSpacing && !StageGroup.Holding(groups, j).IsExplicit
                    && sources.TrueForAll(m => Math.Abs(c[m] - c[j]) >= LeastSpacing);
                best = isFit && (best < 0 || Math.Abs(c[j] - c[stage]) <= Math.Abs(c[best] - c[stage])) ? j : best;
            }

            return best;
        }
    }
}
