using Stepwell.Analysis;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--verify</c>: the true error of the rows of a solve.</summary>
internal sealed class Verification(Flags flags)
{
    private readonly Flag<bool> wanted =
        flags.Switch("--verify", "Estimate the true error of the result by comparing it with more accurate runs.");

    /// <summary>The estimate, after telling the user of it; null if it is not wanted or cannot be had.</summary>
    public double? Estimate(OdeProblem problem, Func<GlobalError> estimate, Terminal terminal)
    {
        try
        {
            return wanted.Value ? Tell(estimate(), problem, terminal) : null;
        }
        catch (SolveException failure)
        {
            terminal.Warn($"the rows cannot be verified: a more accurate run did not finish. {failure.Message}");
            return null;
        }
    }

    private static double Tell(GlobalError error, OdeProblem problem, Terminal terminal)
    {
        (string scale, string column) = error.Output is int output
            ? ("the output's size", problem.OutputNames[output])
            : ("atol/rtol + |y|", problem.StateNames[error.State]);
        terminal.Tell($"Estimated true error: {Wording.Number(error.Estimate, 2)} of {scale}, "
            + $"largest in {column} at t = {Wording.Number(error.Time, 6)}.");
        if (error.EventTimeError is double shift)
        {
            terminal.Tell($"The times of the events are off by at most {Wording.Number(shift, 2)}.");
        }

        if (error.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        return error.Estimate;
    }
}
