using Stepwell.Cli.Shell;
using Stepwell.Climate;
using Stepwell.Text;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>A setting of the energy balance model, and the values between which it is followed.</summary>
internal sealed record Sweep(string Name, double First, double Last)
{
    public bool IsLogarithmic => Name == "co2";

    public string Unit => Name switch
    {
        "solar-constant" or "A" => "W/m²",
        "co2" => "ppm",
        "obliquity" => "degrees",
        "ice-temperature" => "°C",
        "ice-width" => "K",
        "B" or ['d', '-', ..] => "W m⁻² K⁻¹",
        ['c', '-', ..] => "J m⁻² K⁻¹",
        _ => "",
    };

    /// <summary>As in "co2 = 140 ppm".</summary>
    public string At(double value, int digits = 7) => $"{Name} = {Wording.Number(value, digits)} {Unit}".TrimEnd();

    /// <summary>How much of the way from the first value to the last lies before this one.</summary>
    public double Share(double value) =>
        IsLogarithmic ? Math.Log(value / First) / Math.Log(Last / First) : (value - First) / (Last - First);
}

/// <summary><c>--follow</c> and <c>--range</c> of <c>ebm</c>.</summary>
internal sealed class FollowFlags(Flags flags)
{
    private readonly Flag<string?> name = flags.Text(
        "--follow", "NAME", "Change solar-constant, co2, obliquity or a constant slowly, until the climate tips.");

    private readonly Flag<double[]?> range =
        flags.Numbers("--range", "FIRST,LAST",
            "The first and last value of the quantity that --follow changes.", Bounds.Any);

    public Flag Follow => name;

    /// <summary>Null if nothing is followed.</summary>
    public Sweep? Read(EnergyBalanceModel model) => (name.Value, range.Value) switch
    {
        (null, null) => null,
        (null, _) => throw new UsageException("--range needs --follow NAME."),
        ({ } text, _) when !ClimateBranch.Names.Contains(text) => throw new UsageException(
            $"'{text}' cannot be followed.{Spelling.Suggest(text, ClimateBranch.Names)} "
            + $"These can: {string.Join(", ", ClimateBranch.Names)}."),
        ({ } text, _) when EbmFlags.WhyIdle(text, model) is { } reason => throw new UsageException(reason),
        ({ } text, [double first, double last]) => new Sweep(text, first, last),
        _ => throw new UsageException("--follow needs --range FIRST,LAST, with two values such as 1400,1100."),
    };
}
