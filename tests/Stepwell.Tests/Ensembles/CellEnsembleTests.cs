using System.Text.Json;
using Stepwell.Testing;
using static Stepwell.Tests.Ensembles.EnsembleTests;

namespace Stepwell.Tests.Ensembles;

public class CellEnsembleTests
{
    private static readonly SolveOptions OneThread = new() { RelativeTolerance = 1e-8, Threads = 1 };

    [Theory]
    [InlineData("auto")]
    [InlineData("radau")]
    public void CellsAdvanceInPlaceWithoutAllocating(string method)
    {
        var problem = OdeProblem.Parse("param k = 1\nstate y = 1\nnonnegative y\ny' = if(mod(t, 2) < 1, -k*y, 0)");
        var cells = new CellEnsemble(problem, 19, ["k"], OneThread with { Method = Method.Named(method) });
        double[] rates = [.. Enumerable.Range(1, 19).Select(cell => 0.02 * cell)];
        double[] field = [.. rates.Select(k => 1 / k)];
        cells.Advance(0, 0.4, field, rates);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int step = 1; step < 25; step++)
        {
            cells.Advance(0.4 * step, 0.4 * (step + 1), field, rates);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.All(rates.Index(), k => Near(Math.Exp(-5 * k.Item) / k.Item, field[k.Index]));
    }

    [Fact]
    public void ACellKeepsItsStepSize()
    {
        var cells = new CellEnsemble(OdeProblem.Parse("state y = 1\ny' = -0.001*y"), 3, null, OneThread);
        double[] field = [1, 2, 3];
        cells.Advance(0, 1, field);
        Assert.True(cells.Statistics.Steps > 6);
        cells.Advance(1, 2, field);
        Assert.Equal(3, cells.Statistics.Steps);
    }

    [Theory]
    [InlineData("auto", ">")]
    [InlineData("auto", ">=")]
    [InlineData("radau", ">")]
    [InlineData("radau", ">=")]
    public void AnEventBetweenTwoCouplingStepsFiresOnce(string method, string comparison)
    {
        var problem = OdeProblem.Parse($"state y = 0\ny' = 0\nwhen t {comparison} 1: y = y + 1");
        var cells = new CellEnsemble(problem, 1, null, OneThread with { Method = Method.Named(method) });
        double[] field = [0];
        cells.Advance(0, 1, field);
        cells.Advance(1, 2, field);
        Assert.Equal(1, field[0]);
    }

    [Fact]
    public void ACellThatFailsKeepsItsStateAndStopsNoOther()
    {
        var cells = new CellEnsemble(OdeProblem.Parse("state y = 1\ny' = y^2"), 4, null, OneThread);
        double[] field = [0.5, 2, double.NaN, -1];

        Assert.StartsWith("Cell 1: ", Assert.Throws<SolveException>(() => cells.Advance(0, 1, field)).Message);
        Assert.Equal(
            (2, SolveStatus.BlowUp, SolveStatus.NotFinite),
            (field[1], cells.Failure(1).Status, cells.Failure(2).Status));
        Near(1, field[0]);
        Near(-0.5, field[3]);
    }

    [Fact]
    public void Saprc99MeetsItsReferencesAtTwoTemperaturesSideBySide()
    {
        var options = new ModelOptions { Values = new Dictionary<string, double> { ["TEMP"] = 300 } };
        var problem = OdeProblem.Load(Repository.Shared("kpp/saprc99.def"), options);
        JsonElement[] references =
        [
            .. new[] { "saprc99", "saprc99-270K" }
                .Select(name =>
                    JsonDocument.Parse(File.ReadAllText(Repository.Shared($"kpp/{name}.json"))).RootElement),
        ];
        var cells = new CellEnsemble(problem, 2, ["TEMP"], OneThread);
        double[] field = [.. problem.InitialState, .. problem.InitialState];
        double time = 43200;

        // The two references share their first five times.
        foreach ((int row, JsonElement next) in references[0].GetProperty("times").EnumerateArray().Take(5).Index())
        {
            for (; time < next.GetDouble(); time += 900)
            {
                cells.Advance(time, time + 900, field, [300, 270]);
                Assert.True(cells.SolvedAlone == 0 && field.Min() >= 0, $"at {time}");
            }

            double[] expected = [.. references.SelectMany(r => r.GetProperty("values")[row].Deserialize<double[]>())];
            double scale = references[0].GetProperty("scale").GetDouble();
            Assert.All(expected.Zip(field), pair => Assert.Equal(pair.First, pair.Second, 1e-5 * (scale + pair.First)));
        }
    }
}
