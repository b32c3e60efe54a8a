using Stepwell.Cli.Commands;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;
using Stepwell.Text;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>The flags that say which energy balance model to run, and how.</summary>
internal sealed class EbmFlags(Flags flags)
{
    private readonly Flag<EnergyBalanceLevel?> level = flags.Choice<EnergyBalanceLevel>(
        "--model",
        "Model one global mean, independent grid points, or points coupled by diffusion. Default: diffusive.");

    private readonly Flag<string?> geography = flags.InputFile(
        "--geography", "A map of surface codes, at any resolution. Default: the Earth on 128 x 65 points.");

    private readonly Flag<double?> co2 = flags.Number(
        "--co2", "PPM", "The concentration of CO2. Default: 315.", Bounds.Between(double.Epsilon, 1e6));

    private readonly Flag<string?> series = flags.InputFile(
        "--co2-series", "Run through a CO2 record, which is one of NOAA's files or a table of years and ppm.");

    private readonly Flag<double?> sun = flags.Number(
        "--solar-constant", "W/M2", "The solar constant. Default: 1371.685.", Bounds.Between(0, 1e9));

    private readonly Flag<double?> eccentricity = flags.Number(
        "--eccentricity", "X", "The eccentricity of the orbit. Default: 0.01674.", Bounds.Between(0, 0.99));

    private readonly Flag<double?> obliquity = flags.Number(
        "--obliquity", "DEGREES", "The tilt of the planet's axis. Default: 23.448.", Bounds.Between(0, 180));

    private readonly Flag<double?> aphelion = flags.Number(
        "--aphelion", "DEGREES",
        "The Sun's longitude when it is furthest from the planet. Default: 102.16.", Bounds.Between(-360, 360));

    private readonly Flag<EnergyBalanceConstants> constants = flags.Repeated(
        "--set", "NAME=VALUE",
        $"Set a constant. You can repeat this flag. NAME is one of {string.Join(", ", EnergyBalanceConstants.Names)}.",
        new EnergyBalanceConstants(), ParseConstants);

    private readonly Flag<bool> ice = flags.Switch("--ice",
        "Turn on the ice-albedo feedback: the albedo depends on the local temperature.");

    private readonly Flag<double?> start = flags.Number(
        "--start", "CELSIUS", "The initial temperature of every point. Default: 0, or 15 with --ice.",
        Bounds.Between(-273.15, 1e6));

    private readonly Flag<(double, double)?> site = flags.Single<(double, double)?>(
        "--site", "LAT,LON", "Report this place too, in degrees north and east.", null, text => ParseSite(text));

    private readonly Flag<string?> method = flags.Text(
        "--method", "NAME",
        "A name from 'stepwell methods', or a method file. Default: backward-euler, or imex-euler with ice.");

    private readonly Flag<double?> theta = flags.Number(
        "--theta", "X", "For --method theta: 0 is forward Euler, 1 backward Euler.", Bounds.Between(0, 1));

    private readonly Flag<int?> steps = flags.Count("--steps-per-year",
        "The number of time steps in a year. Default: 48.", most: 50_000_000);

    private readonly Flag<double?> stepTolerance = flags.Number(
        "--step-tolerance", "K", "Use adaptive steps, and allow this error in each step.", Bounds.Positive);

    private readonly Flag<double?> tolerance = flags.Number(
        "--tolerance", "K",
        "Stop when the change from one year to the next is below this. Default: 1e-8.", Bounds.Positive);

    private readonly Flag<PeriodicNorm?> norm = flags.Choice<PeriodicNorm>(
        "--norm", "How that change is measured: over all temperatures (maximum, the default), or on the area mean.");

    private readonly Flag<PeriodicStrategy?> search = flags.Choice<PeriodicStrategy>(
        "--search", "How to search for the equilibrium. Default: preconditioned.");

    private readonly Flag<int?> maxYears = flags.Count("--max-years",
        "Give up the search after this many years. Default: 2000.");

    /// <summary>The constants that differ from their defaults.</summary>
    public static IEnumerable<string> Changed(EnergyBalanceModel model) =>
        EnergyBalanceConstants.Names.Where(name => model.Constants[name] != new EnergyBalanceConstants()[name]);

    /// <summary>A sentence for each constant that was changed to no effect.</summary>
    public static IEnumerable<string> IdleSettings(EnergyBalanceModel model) =>
        Changed(model).Select(name => WhyIdle(name, model)).OfType<string>();

    /// <summary>Why the model does not read a constant, or null if it does.</summary>
    public static string? WhyIdle(string name, EnergyBalanceModel model) => name switch
    {
        "ice-temperature" or "ice-width" or "ice-albedo" when !model.HasIce => $"{name} has no effect without --ice.",
        "albedo-sea-ice" or "albedo-snow" when model.HasIce =>
            $"{name} has no effect with --ice; set ice-albedo instead.",
        ['d', '-', ..] when model.Level != EnergyBalanceLevel.Diffusive => $"{name} has no effect without diffusion.",
        _ => null,
    };

    public EnergyBalanceModel Model()
    {
        var usual = new EnergyBalanceModel();
        return usual with
        {
            Level = level.Value ?? usual.Level,
            Geography = geography.Value is { } path ? Geography.Load(path) : usual.Geography,
            Co2 = co2.Value ?? usual.Co2,
            SolarConstant = sun.Value ?? usual.SolarConstant,
            Constants = constants.Value,
            HasIce = ice.Value,
            Start = start.Value,
            Orbit = new Orbit
            {
                Eccentricity = eccentricity.Value ?? usual.Orbit.Eccentricity,
                Obliquity = Radians(obliquity) ?? usual.Orbit.Obliquity,
                Aphelion = Radians(aphelion) ?? usual.Orbit.Aphelion,
            },
        };
    }

    public EnergyBalanceOptions Options()
    {
        co2.Exclude(series, "the record sets the CO2 of every year");
        var usual = new EnergyBalanceOptions();
        return (ChosenMethod() is { } chosen ? usual with { Method = chosen } : usual) with
        {
            Site = site.Value,
            StepsPerYear = steps.Value ?? usual.StepsPerYear,
            StepTolerance = stepTolerance.Value,

            // Steps that are chosen anew each year leave noise of about their tolerance.
            Tolerance = tolerance.Value ?? (10 * stepTolerance.Value) ?? usual.Tolerance,
            Norm = norm.Value ?? usual.Norm,
            Strategy = search.Value ?? usual.Strategy,
            MaxYears = maxYears.Value ?? usual.MaxYears,
            Co2Series = series.Value is { } path ? Co2Series.Load(path) : null,
        };
    }

    /// <summary>Refuses the flags that have no meaning while a setting is followed.</summary>
    public void ExcludeFrom(Flag follow, string name)
    {
        follow.Exclude(series, "a branch is made of equilibria");
        follow.Exclude(stepTolerance, "a branch needs equal steps");
        foreach (Flag own in new[] { co2, sun, obliquity }.Where(flag => flag.Name == $"--{name}"))
        {
            follow.Exclude(own, "--range gives its values");
        }
    }

    /// <summary>
    /// Lines for a checkpoint's identity. The run checks its equations itself, but cannot name a flag.
    /// </summary>
    public string[] Identity(EnergyBalanceModel model, EnergyBalanceOptions options) =>
    [
        $"--model {Wording.Hyphenate(model.Level.ToString())}",
        $"--method {options.MethodFor(model).Name}",
        $"--steps-per-year {options.StepsPerYear}",
        $"--tolerance {options.Tolerance}",
        options.Co2Series is { } series ? $"--co2-series from {series.FirstYear}" : $"--co2 {model.Co2}",
        $"--theta {theta.Value}",
        .. Changed(model).Select(name => $"--set {name}={model.Constants[name]}"),
        .. ice.Value ? ["--ice"] : Array.Empty<string>(),
        .. start.IsGiven ? [$"--start {start.Value}"] : Array.Empty<string>(),
        .. site.Value is var (north, east) ? [$"--site {north},{east}"] : Array.Empty<string>(),
    ];

    private static EnergyBalanceConstants ParseConstants(string[] assignments)
    {
        var all = new EnergyBalanceConstants();
        IReadOnlyList<string> names = EnergyBalanceConstants.Names;
        foreach ((string name, double value) in ModelFlags.ParseValues(assignments))
        {
            all = names.Contains(name) ? all.With(name, value)
                : name is "co2" or "solar-constant" or "obliquity" or "eccentricity" or "aphelion"
                ? throw new UsageException($"{name} has a flag of its own: --{name} {value}.")
                : throw new UsageException($"there is no constant '{name}'.{Spelling.Suggest(name, names)} "
                    + $"The constants are {string.Join(", ", names)}.");
        }

        return all;
    }

    private static (double, double) ParseSite(string text) => text.Split(',') is [string north, string east]
        ? (Bounds.Between(-90, 90).Parse("the latitude of --site", north),
            Bounds.Between(-360, 360).Parse("the longitude of --site", east))
        : throw new UsageException(
            $"--site needs a latitude and a longitude in degrees north and east, such as 50.9,6.96, not '{text}'.");

    private static double? Radians(Flag<double?> degrees) => degrees.Value / 180 * Math.PI;

    private Method? ChosenMethod() => !method.IsGiven && !theta.IsGiven ? null
        : MethodChoice.List(method.Value ?? "theta", theta.Value) is [Method one] ? one
        : throw new UsageException("--method takes one method.");
}
