using Stepwell.Cli.Commands;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli;

/// <summary>The <c>stepwell</c> tool. Only the command that is called for gets built.</summary>
internal static class Program
{
    public static CommandEntry[] Commands { get; } =
    [
        new("solve", "Solve a model over time, and write its solution.", flags => new SolveCommand(flags)),
        new("sweep",
            "Solve a model for many values of its parameters (a parameter study).", flags => new SweepCommand(flags)),
        new("equilibrium",
            "Find a model's steady state, and follow it to its tipping points.",
            flags => new EquilibriumCommand(flags)),
        new("models", "List the models that come with the tool, or print one.", flags => new ModelsCommand(flags)),
        new("methods", "List the methods, and what each is good for.", flags => new MethodsCommand(flags)),
        new("method",
            "Compute a method's order and stability from its coefficients.", flags => new MethodCommand(flags)),
        new("diagnose", "Find out how stiff a model is, and why.", flags => new DiagnoseCommand(flags)),
        new("converge", "Measure the order and the cost of methods on a model.", flags => new ConvergeCommand(flags)),
        new("advise",
            "Recommend a time-stepping scheme for a model with fast and slow processes.",
            flags => new AdviseCommand(flags)),
        new("ebm", "Run the energy balance climate model to its annual cycle.", flags => new EbmCommand(flags)),
        new("shallow-water",
            "Compare time-stepping schemes on the rotating shallow-water equations.",
            flags => new ShallowWaterCommand(flags)),
        new("atmosphere",
            "Compare time-stepping schemes on a vertical slice of the atmosphere.",
            flags => new AtmosphereCommand(flags)),
    ];

    private static int Main(string[] args)
    {
        if (args is ["solve", ..])
        {
            Rehearsal.Start();
        }

        using var terminal = Terminal.OfProcess();
        return (int)Dispatcher.Run(Commands, args, terminal);
    }
}
