using System.Globalization;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>A place at which a run may have lost its digits.</summary>
/// <param name="Since">The time from which it may have.</param>
/// <param name="Loss">The error as a share of the column's size; 0 if there is no such place.</param>
/// <param name="Column">A state, or after those an output; −1 for a state of another process.</param>
/// <param name="Seed">A state whose error was made below its absolute tolerance, or −1.</param>
internal readonly record struct Doubt(double Since, double Loss, int Column, int Seed)
{
    /// <summary>The warning, for a run that started at the given time.</summary>
    public string Describe(OdeProblem problem, SolveContext context, double from)
    {
        string what = $"From t = {Time(from)} on, {Name(problem)} may have fewer than two right digits";
        if (context.IsFixedStep)
        {
            return $"{what}: the fixed steps are too long, or their errors have grown. "
                + "Shorten the step (--step, FixedStep), or let the solver choose the steps.";
        }

        if (Seed >= 0)
        {
            return $"{what}: it magnifies an error that was made while {problem.StateNames[Seed]} was too small "
                + Invariant($"for its absolute tolerance of {context.Scale.Absolute[Seed]:G3}. ")
                + "Set that (--atol, AbsoluteTolerance) below the smallest value that matters.";
        }

        return $"{what}: the errors of the steps have grown or added up, as they do under chaos, near a saddle and "
            + "over many oscillations. Tighten the tolerances (--rtol, --atol), have them bound the result "
            + "(--control global, ErrorControl.Global), or end the run earlier.";
    }

    private string Name(OdeProblem problem) => Column switch
    {
        < 0 => "a state of another process",
        _ when Column < problem.Size => problem.StateNames[Column],
        _ => problem.OutputNames[Column - problem.Size],
    };

    /// <summary>With six digits of its distance from the start, wherever the clock began.</summary>
    private string Time(double from)
    {
        double hidden = Since == from ? 0 : Math.Log10(Math.Abs(Since / (Since - from)));
        return Since.ToString($"G{6 + (int)Math.Clamp(hidden, 0, 11)}", CultureInfo.InvariantCulture);
    }
}
