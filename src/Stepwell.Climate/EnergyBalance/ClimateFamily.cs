namespace Stepwell.Climate.EnergyBalance;

/// <summary>A model for each value of one of its settings.</summary>
internal sealed record ClimateFamily(EnergyBalanceModel Model, string Name, EnergyBalanceOptions Options)
{
    public bool ChangesLinearPart => Name is "B" or ['c' or 'd', '-', ..];

    /// <summary>Where a value lies along a branch. CO2 acts by its logarithm, and so is followed by that.</summary>
    public double PlaceOf(double value) => Name == "co2" ? Math.Log(value) : value;

    public double ValueAt(double place) => Name == "co2" ? Math.Exp(place) : place;

    public EnergyBalanceModel ModelAt(double value) => Name switch
    {
        "solar-constant" => Model with { SolarConstant = value },
        "co2" => Model with { Co2 = value },
        "obliquity" => value is >= 0 and <= 180
            ? Model with { Orbit = Model.Orbit with { Obliquity = value / 180 * Math.PI } }
            : throw new ArgumentException("The obliquity must lie between 0 and 180 degrees."),
        _ => Model with { Constants = Model.Constants.With(Name, value) },
    };

    /// <summary>The run to the cycle at a value, from given temperatures or else from the model's start.</summary>
    /// <exception cref="ArgumentException">The value has no physical sense, or the method cannot run it.</exception>
    public EnergyBalanceRun RunAt(double value, double[]? start) => new(ModelAt(value), Options, start);

    public bool CanRun(double value)
    {
        try
        {
            return RunAt(value, start: null).Warning is null;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
