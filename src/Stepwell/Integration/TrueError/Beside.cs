namespace Stepwell.Integration;

/// <summary>What all comparisons of a run with a more accurate one have in common.</summary>
internal static class Beside
{
    /// <summary>The largest |y − exact| / (scale + |exact|), where a state's scale is its atol/rtol.</summary>
    public static (double Error, int State) Worst(
        ReadOnlySpan<double> y, ReadOnlySpan<double> exact, ReadOnlySpan<double> absolute, double relative)
    {
        (double Error, int State) worst = (0, 0);
        for (int i = 0; i < exact.Length; i++)
        {
            double error = Math.Abs(y[i] - exact[i]) / ((absolute[i] / relative) + Math.Abs(exact[i]));
            worst = error > worst.Error ? (error, i) : worst;
        }

        return worst;
    }

    /// <summary>
    /// Goes through the rows of a run, and gathers what is found at them. The two rows of an event do not count, since
    /// in another run it falls a little earlier or later.
    /// </summary>
    /// <param name="run">The run.</param>
    /// <param name="found">What is known before the first row.</param>
    /// <param name="reach">Takes the other runs to a time. If it returns false, no further row is read.</param>
    /// <param name="withRow">Adds the present row to what has been found.</param>
    public static T Rows<T>(Integrator run, T found, Func<double, bool> reach, Func<T, T> withRow)
    {
        (T beforeRow, double previous) = (found, double.NaN);
        while (run.NextRow())
        {
            if (run.Time == previous)
            {
                found = beforeRow;
                continue;
            }

            (beforeRow, previous) = (found, run.Time);
            if (!reach(run.Time))
            {
                break;
            }

            found = withRow(found);
        }

        return found;
    }
}
