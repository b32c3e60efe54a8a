using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Scaling;

namespace Stepwell.Mpi.Tests;

/// <summary>A finished run of one of the programs that are built beside the tests.</summary>
internal sealed record Launch(int ExitCode, string Output, string Errors)
{
    /// <summary>The numbers on each line of the output, from a run that succeeded.</summary>
    public double[][] Lines => ExitCode != 0 ? throw new InvalidOperationException(Errors) :
    [
        .. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => Regex.Matches(line, @"-?\d[\d.E-]*")
            .Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture)).ToArray()),
    ];

    public static Launch Alone(string program, string[] arguments, string library = null) =>
        Run(["dotnet", PathOf(program), .. arguments], library);

    public static Launch OnRanks(int ranks, string program, params string[] arguments)
    {
        Assert.SkipUnless(MpiLauncher.IsInstalled, "needs Open MPI's mpirun");
        return Run([.. MpiLauncher.Command(ranks), "--timeout", "300", "dotnet", PathOf(program), .. arguments], null);
    }

    private static string PathOf(string program) => Path.Combine(AppContext.BaseDirectory, $"{program}.dll");

    private static Launch Run(string[] command, string library)
    {
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["STEPWELL_MPI_LIBRARY"] = library;
        using var process = Process.Start(start);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, errors.Result);
    }
}
