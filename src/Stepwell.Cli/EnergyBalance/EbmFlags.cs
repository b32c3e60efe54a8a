using Stepwell.Cli.Commands;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>The flags that say which energy balance model to run, and how.</summary>
internal sealed class EbmFlags(Flags flags)
{
    private readonly Flag<EnergyBalanceLevel?> _level = flags.Choice<EnergyBalanceLevel>(
        "--model", "One global mean, every point on its own, or with diffusion. Default: diffusive.");

    private readonly Flag<string?> _geography = flags.InputFile(
        "--geography", "A map of surface codes, at any resolution. Default: the Earth on 128 x 65 points.");

    private readonly Flag<double?> _co2 = flags.Number(
        "--co2", "PPM", "Default: 315.", Bounds.Between(double.Epsilon, 1e6));

    private readonly Flag<string?> _series = flags.InputFile(
        "--co2-series", "Go through a record of CO2: one of NOAA's files, or a table of years and ppm.");

    private readonly Flag<double?> _sun = flags.Number(
        "--solar-constant", "W/M2", "Default: 1371.685.", Bounds.Between(0, 1e9));

    private readonly Flag<double?> _eccentricity = flags.Number(
        "--eccentricity", "X", "Of the orbit. Default: 0.01674.", Bounds.Between(0, 0.99));

    private readonly Flag<double?> _obliquity = flags.Number(
        "--obliquity", "DEGREES", "The tilt of the axis. Default: 23.448.", Bounds.Between(0, 180));

    private readonly Flag<double?> _aphelion = flags.Number(
        "--aphelion", "DEGREES", "The Sun's longitude when furthest. Default: 102.16.", Bounds.Between(-360, 360));

    private readonly Flag<string?> _method = flags.Text(
        "--method", "NAME", "A name from 'stepwell methods', or a method file. Default: backward-euler.");

    private readonly Flag<double?> _theta = flags.Number(
        "--theta", "X", "For --method theta: 0 is forward Euler, 1 backward Euler.", Bounds.Between(0, 1));

    private readonly Flag<int?> _steps = flags.Count("--steps-per-year", "Default: 48.", most: 50_000_000);

    private readonly Flag<double?> _stepTolerance = flags.Number(
        "--step-tolerance", "K", "Let the method choose its steps, with this error in each.", Bounds.Positive);

    private readonly Flag<double?> _tolerance = flags.Number(
        "--tolerance", "K", "The change from year to year that counts as none. Default: 1e-8.", Bounds.Positive);

    private readonly Flag<PeriodicNorm?> _norm = flags.Choice<PeriodicNorm>(
        "--norm", "That change is the largest of any temperature (default), or of the area mean's series.");

    private readonly Flag<PeriodicStrategy?> _search = flags.Choice<PeriodicStrategy>(
        "--search", "The way to equilibrium. Default: preconditioned.");

    private readonly Flag<int?> _maxYears = flags.Count("--max-years", "Give up the search after this. Default: 2000.");

    public EnergyBalanceModel Model()
    {
        var usual = new EnergyBalanceModel();
        return usual with
        {
            Level = _level.Value ?? usual.Level,
            Geography = _geography.Value is { } path ? Geography.Load(path) : usual.Geography,
            Co2 = _co2.Value ?? usual.Co2,
            SolarConstant = _sun.Value ?? usual.SolarConstant,
            Orbit = new Orbit
            {
                Eccentricity = _eccentricity.Value ?? usual.Orbit.Eccentricity,
                Obliquity = Radians(_obliquity) ?? usual.Orbit.Obliquity,
                Aphelion = Radians(_aphelion) ?? usual.Orbit.Aphelion,
            },
        };
    }

    public EnergyBalanceOptions Options()
    {
        _co2.Exclude(_series, "the record sets the CO2 of every year");
        var usual = new EnergyBalanceOptions();
        return usual with
        {
            Method = ChosenMethod() ?? usual.Method,
            StepsPerYear = _steps.Value ?? usual.StepsPerYear,
            StepTolerance = _stepTolerance.Value,

            // Steps that are chosen anew each year leave noise of about their tolerance.
            Tolerance = _tolerance.Value ?? (10 * _stepTolerance.Value) ?? usual.Tolerance,
            Norm = _norm.Value ?? usual.Norm,
            Strategy = _search.Value ?? usual.Strategy,
            MaxYears = _maxYears.Value ?? usual.MaxYears,
            Co2Series = _series.Value is { } path ? Co2Series.Load(path) : null,
        };
    }

    /// <summary>
    /// Lines for a checkpoint's identity. The run checks its equations itself, but cannot name a flag.
    /// </summary>
    public string[] Identity(EnergyBalanceModel model, EnergyBalanceOptions options) =>
    [
        $"--model {Wording.Hyphenate(model.Level.ToString())}",
        $"--method {options.Method.Name}",
        $"--steps-per-year {options.StepsPerYear}",
        $"--tolerance {options.Tolerance}",
        options.Co2Series is { } series ? $"--co2-series from {series.FirstYear}" : $"--co2 {model.Co2}",
        $"--theta {_theta.Value}",
    ];

    private static double? Radians(Flag<double?> degrees) => degrees.Value / 180 * Math.PI;

    private Method? ChosenMethod() => !_method.IsGiven && !_theta.IsGiven ? null
        : MethodChoice.List(_method.Value ?? "theta", _theta.Value) is [Method one] ? one
        : throw new UsageException("--method takes one method.");
}
