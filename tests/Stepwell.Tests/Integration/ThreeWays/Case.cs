namespace Stepwell.Tests.Integration.ThreeWays;

/// <summary>A problem with what must come of it, whichever way it is run.</summary>
/// <param name="Name">Unique among the cases.</param>
/// <param name="Model">The text of a model that states its interval.</param>
/// <param name="Expectations">See <see cref="Expect"/>. Unless one expects a failure, the run must succeed.</param>
internal sealed record Case(string Name, string Model, params Expectation[] Expectations)
{
    /// <summary>A problem with an interval, in place of <see cref="Model"/>.</summary>
    public OdeProblem Problem { get; init; }

    public string[] Methods { get; init; } = ["auto", "radau", "bdf"];

    /// <summary>All but the method and the output times.</summary>
    public SolveOptions Options { get; init; } = new();

    /// <summary>The times of the rows. By default there is one, at the end.</summary>
    public double[] At { get; init; }

    /// <summary>
    /// Values that differ from the model's text. A solve loads the model with them, a stepped integrator gets them by
    /// <see cref="Integrator.SetParameter"/>, and an ensemble varies them. Initial values must not depend on them.
    /// </summary>
    public Dictionary<string, double> Parameters { get; init; } = [];
}
