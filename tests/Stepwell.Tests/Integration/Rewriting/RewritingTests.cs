namespace Stepwell.Tests.Integration.Rewriting;

/// <summary>
/// The way in which a model is written does not matter: the answer is right, or the run says it is not.
/// </summary>
public class RewritingTests
{
    private static readonly int Models = int.Parse(Environment.GetEnvironmentVariable("STEPWELL_MODELS") ?? "40", null);

    [Theory]
    [InlineData("auto", false, 1)]
    [InlineData("auto", true, 2)]
    [InlineData("bdf", false, 3)]
    [InlineData("rodas5p", false, 4)]
    [InlineData("rodas5p", true, 5)]
    public void ARewrittenModelIsRightOrSaysSo(string method, bool isSwept, int seed)
    {
        List<string> silent = [], loud = [];
        for (int k = 0; k < Models; k++)
        {
            var random = new Random((seed * 100_000) + k);
            KnownModel model = Rewritten(KnownModels.All[k % KnownModels.All.Length](random), random);
            (double value, string message) = Run(model, method, isSwept);
            if (message is not null || !(Math.Abs(value - model.Answer) <= model.Tolerance))
            {
                (message is null ? silent : loud).Add(
                    $"#{k} {value} for {model.Answer}: {message}\n{model.Text.Replace('\n', ';')}");
            }
        }

        Assert.True(silent.Count == 0, $"{silent.Count} silent\n{string.Join('\n', silent)}");

        // Saying so is the exception, or a solver that always complains would pass.
        Assert.True(loud.Count <= Models / 20, $"{loud.Count} loud\n{string.Join('\n', loud)}");
    }

    [Fact]
    public void AThousandPulsesAreAllThere()
    {
        KnownModel model = KnownModels.PulseTrain("exp(-u^2)", Math.Sqrt(Math.PI), 1000, 1e-3, 0.4);
        (double value, string message) = Run(model, "auto", isSwept: false);
        Assert.Null(message);
        Assert.Equal(model.Answer, value, model.Tolerance);
    }

    private static KnownModel Rewritten(KnownModel model, Random random)
    {
        bool Sometimes() => random.Next(3) == 0;
        double Unit() => Math.Pow(10, random.Next(-15, 16));
        model = Sometimes() ? model.WithClockShifted(Math.Pow(10, random.Next(1, 6))) : model;
        model = Sometimes() ? model.WithStateForTime() : model;
        model = Sometimes() ? model.WithLetsAsAlgebraicStates() : model;
        model = Sometimes() ? model.WithTimeUnit(Unit()) : model;
        for (int state = 0; state < model.States.Length; state++)
        {
            model = Sometimes() ? model.WithUnit(state, Unit()) : model;
        }

        return random.Next(6) switch
        {
            0 => model.BesideHugeState(),
            1 => model.BesideSlowStates(),
            _ => model,
        };
    }

    private static (double Value, string Message) Run(KnownModel model, string method, bool isSwept)
    {
        var problem = OdeProblem.Parse(model.Text);
        var options = new SolveOptions
        {
            Method = Method.Named(method),
            OutputTimes = [model.End],
            MaxSteps = 300_000,
            Threads = 1,
        };
        if (!isSwept)
        {
            Solution alone = problem.Solve(options);
            return alone.Failure is null ? (alone.Final[0], alone.Warning) : (double.NaN, alone.Failure.Message);
        }

        var ensemble = new Ensemble(problem, [problem.StateNames[0]], options);
        EnsembleSolution swept = ensemble.Solve([problem.InitialState[0]]);
        return swept.Failure(0) is { } failure
            ? (double.NaN, failure.Message)
            : (swept.State(0)[0], swept.WarningOf(0));
    }
}
