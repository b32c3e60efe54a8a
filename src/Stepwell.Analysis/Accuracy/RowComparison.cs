using Stepwell.Integration;
using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>
/// Repeats a run beside those of a <see cref="ReferencePlan"/>, and compares them at each of its rows.
/// </summary>
internal sealed class RowComparison(ReferencePlan plan)
{
    // The witness counts once it is further from the best run than this, than the run is, and than so many tolerances.
    private const double Gross = 1e-3, GrossTolerances = 100;

    // A state has no right digit if it is off by this share of its size, and the references by that share of this.
    private const double NoDigit = 0.1;

    // Of each state in the best run: its size, and its distance from the run and from the good run.
    private readonly double[] sizes = [.. plan.Problem.InitialState.ToArray().Select(Math.Abs)];
    private readonly double[] misses = new double[plan.Problem.Size], doubts = new double[plan.Problem.Size];

    /// <summary>Null if a reference overruns the budget of the plan.</summary>
    /// <exception cref="SolveException">One of the runs fails.</exception>
    public GlobalError? Compare(Integrator run, Integrator best, Integrator good, Integrator witness)
    {
        Integrator[] references = [best, good, witness];
        bool isAffordable = true;
        Findings all = Beside.Rows(
            run,
            new Findings(new GlobalError(0, run.Time, 0, 0), 0),
            time => isAffordable = Array.TrueForAll(references, reference => Reaches(reference, time)),
            found => WithRow(found, run, best, good, witness));
        if (!isAffordable)
        {
            return null;
        }

        return run.Failure is { } failure ? throw new SolveException(failure) : Conclude(all);
    }

    private bool Reaches(Integrator reference, double time)
    {
        reference.AdvanceTo(time);
        return !(reference.Statistics.Steps > plan.Budget);
    }

    private Findings WithRow(Findings found, Integrator run, Integrator best, Integrator good, Integrator witness)
    {
        NoteOwnSizes(run.State, best.State, good.State);
        GlobalError row = Distance(run, best), error = row.Estimate > found.Error.Estimate ? row : found.Error;
        return new Findings(
            error with { Uncertainty = Math.Max(found.Error.Uncertainty, Distance(good, best).Estimate) },
            Math.Max(found.Dissent, Distance(witness, best).Estimate));
    }

    private GlobalError Distance(Integrator run, Integrator best)
    {
        (double ofStates, int state) = plan.Measure.Worst(run.State, best.State);
        var worst = new GlobalError(ofStates, run.Time, state, 0);
        ReadOnlySpan<double> outputs = run.Outputs, exact = best.Outputs;
        for (int k = 0; k < outputs.Length; k++)
        {
            double error = Math.Abs(outputs[k] - exact[k]) / (plan.Outline.OutputScales[k] + Math.Abs(exact[k]));
            worst = error > worst.Estimate ? worst with { Estimate = error, Output = k } : worst;
        }

        return worst;
    }

    private void NoteOwnSizes(ReadOnlySpan<double> y, ReadOnlySpan<double> best, ReadOnlySpan<double> good)
    {
        for (int i = 0; i < y.Length; i++)
        {
            sizes[i] = Math.Max(sizes[i], Math.Abs(best[i]));
            misses[i] = Math.Max(misses[i], Math.Abs(y[i] - best[i]));
            doubts[i] = Math.Max(doubts[i], Math.Abs(good[i] - best[i]));
        }
    }

    private GlobalError Conclude(Findings found)
    {
        (GlobalError error, double dissent) = found;
        if (dissent > Math.Max(error.Estimate, Math.Max(Gross, GrossTolerances * plan.Measure.Tolerance)))
        {
            error = error with { Estimate = dissent, Uncertainty = Math.Max(error.Uncertainty, dissent) };
        }

        // The measure is blind to a state that stays below atol/rtol.
        double[] absolute = [.. plan.Measure.At(plan.Measure.Tolerance).AbsoluteTolerances!];
        int[] wrong = [.. Enumerable.Range(0, sizes.Length).Where(i => IsSmall(i) && IsWrong(i))];
        if (wrong.Length == 0 || error.Estimate > NoDigit)
        {
            return error;
        }

        int largest = wrong.MaxBy(i => sizes[i]);
        return error.WarningAlso($"The estimate hides that {plan.Problem.StateNames[largest]} has no right digit: "
            + Invariant($"it is only of size {sizes[largest]:G2}, and off by {misses[largest]:G2}. ")
            + "If it matters, lower its absolute tolerance.");

        bool IsSmall(int i) => sizes[i] * plan.Measure.Tolerance < absolute[i];

        bool IsWrong(int i) =>
            misses[i] > NoDigit * Math.Max(sizes[i], plan.Outline.StateSizes[i]) && doubts[i] < NoDigit * misses[i];
    }

    /// <summary>The error so far, and the largest distance of the witness from the best run.</summary>
    private readonly record struct Findings(GlobalError Error, double Dissent);
}
