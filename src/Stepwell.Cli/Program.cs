using Stepwell.Cli.Commands;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli;

/// <summary>The <c>stepwell</c> tool. Only the command that is called for gets built.</summary>
internal static class Program
{
    public static CommandEntry[] Commands { get; } =
    [
        new("solve", "Integrate a model, and write its solution.", flags => new SolveCommand(flags)),
        new("sweep", "Solve a model for many values of its params.", flags => new SweepCommand(flags)),
        new("equilibrium", "Find where a model comes to rest, and tips.", flags => new EquilibriumCommand(flags)),
        new("models", "List the models that come with the tool, or print one.", flags => new ModelsCommand(flags)),
        new("methods", "List the methods, and what each is good for.", flags => new MethodsCommand(flags)),
        new("method", "Compute a method's order and stability from its table.", flags => new MethodCommand(flags)),
        new("diagnose", "Find out how stiff a model is, and why.", flags => new DiagnoseCommand(flags)),
        new("converge", "Measure the order and the cost of methods on a model.", flags => new ConvergeCommand(flags)),
        new("advise", "Choose a scheme for a model's fast and slow processes.", flags => new AdviseCommand(flags)),
        new("ebm", "Run the energy balance climate model to its annual cycle.", flags => new EbmCommand(flags)),
        new("shallow-water", "Compare schemes on rotating shallow water.", flags => new ShallowWaterCommand(flags)),
        new("atmosphere", "Compare schemes on a slice of the atmosphere.", flags => new AtmosphereCommand(flags)),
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
