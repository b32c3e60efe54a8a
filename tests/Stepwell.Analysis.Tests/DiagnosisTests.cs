namespace Stepwell.Analysis.Tests;

public class DiagnosisTests
{
    [Fact]
    public void RobertsonIsStiffLaterButNotAtItsStart()
    {
        var problem = OdeProblem.Load(Repository.File("models/robertson.ivp"));
        var diagnosis = Diagnosis.Of(problem, 0, 1e5);
        Assert.InRange(diagnosis.Point.Spectrum.StiffnessRatio.Value, 1e8, 1e10);
        Assert.True(diagnosis.Point.AccuracyStep > 1e6 * diagnosis.Point.Spectrum.ExplicitStepLimit);
        Assert.Same(Method.Radau, diagnosis.RecommendedMethod);

        Spectrum start = Diagnosis.Of(problem, 0, 1e5, at: 0).Point.Spectrum;
        Assert.Equal((1, 25), (start.StiffnessRatio, start.FastestTimescale));
    }

    [Fact]
    public void ValuesThatAreSetByNameAreDiagnosed()
    {
        OdeProblem problem = OdeProblem.Parse("param k = 1; state x = 1; x' = -k*x^2").With(("k", 5), ("x", 10));
        Assert.Equal(0.01, Diagnosis.Of(problem, 0, 1, at: 0).Point.Spectrum.FastestTimescale.Value, 1e-12);
    }

    [Fact]
    public void AMechanismsRatesSpanSixteenDecades()
    {
        // The eigenvalues of the Jacobian at this time, in 60-digit arithmetic: four zeros, then -4.0e-5 to -4.441e11.
        var problem = OdeProblem.Load(Repository.File("models/pollution.ivp"));
        Spectrum spectrum = Diagnosis.Of(problem, 0, 60, at: 47.6).Point.Spectrum;
        Assert.Equal((4, 16), (spectrum.Conserved, spectrum.Decaying.Count));
        Assert.Equal(1, spectrum.StiffnessRatio.Value / (4.441e11 / 4.0e-5), 0.02);
        Assert.Equal("O1D", problem.StateNames[spectrum.Participation(spectrum.Eigenvalues[0])[0].State]);
    }

    [Fact]
    public void ABriefPeakOfStiffnessIsFound()
    {
        var problem = OdeProblem.Parse("state x = 1, y = 1\nx' = -(2 + 1e4*exp(-100*(t - 3.21)^2))*(x - 1)\ny' = -y");
        StiffnessSample peak = Diagnosis.Of(problem, 0, 10).Point;
        Assert.Equal(3.21, peak.Time, 1e-3);
        Assert.Equal(10002, peak.Spectrum.StiffnessRatio.Value, 1.0);
    }

    [Fact]
    public void AnEigenvalueThatPassesThroughZeroIsNotTheStiffestPoint()
    {
        // The eigenvalues are -3e4 and 0.1 (1 - 2x), which is 0 at t = 46 and ends near -0.1.
        var problem = OdeProblem.Parse("state x = 0.01, y = 0\nx' = 0.1*x*(1 - x)\ny' = -3e4*(y - x)");
        var diagnosis = Diagnosis.Of(problem, 0, 150);
        Assert.InRange(diagnosis.Point.Spectrum.StiffnessRatio.Value, 3e5, 3.3e5);
        Assert.Equal(1.5e4 * diagnosis.Point.AccuracyStep, diagnosis.Point.StepRatio, 1e-3);

        // While x grows, one mode alone decays and the classical ratio is 1.
        Assert.All(diagnosis.History.Where(sample => sample.Time > 1), sample => Assert.True(sample.StepRatio > 1e3));
    }

    [Theory]
    [InlineData("state x = 1, v = 0\nx' = v\nv' = -sin(x)", 20, "tsit5")]
    [InlineData("state x = 1\nx' = -1e6*(x - cos(t))", 20, "radau")]
    [InlineData("state x = 1\nx' = -1e6*(x - cos(t))", 1e-6, "tsit5")]
    [InlineData("state x = 1\nx' = 1e6*(x - cos(t))", -20, "radau")]
    [InlineData("state x = 1, y = 0\nx' = -y\n0 = x - y", 1, "radau")]
    public void StiffnessDependsOnTheRun(string model, double to, string method) =>
        Assert.Equal(method, Diagnosis.Of(OdeProblem.Parse(model), 0, to).RecommendedMethod.Name);

    [Fact]
    public void ARunThatFailsIsDiagnosedAsFarAsItGot()
    {
        var diagnosis = Diagnosis.Of(OdeProblem.Parse("state x = 1\nx' = x^2"), 0, 2);
        Assert.Equal(1, diagnosis.Failure.Time, 1e-3);
        Assert.Single(diagnosis.Point.Spectrum.Growing);
        Assert.Null(diagnosis.Point.Spectrum.StiffnessRatio);
    }
}
