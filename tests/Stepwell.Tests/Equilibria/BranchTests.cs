using static System.FormattableString;
using static Stepwell.BranchPointKind;
using static Stepwell.Tests.Equilibria.Lines;

namespace Stepwell.Tests.Equilibria;

public class BranchTests
{
    private const string Boxes = "param h = 0; state x = 0; x' = h - abs(1 - x)*x";

    [Theory]
    [InlineData(Boxes, 1)]
    [InlineData("param h = 0; state x = 0; x' = h - max(x - x^2, x^2 - x)*if(x < 0, -1, 1)", 1)]
    [InlineData("param h = 0; state x = 0; x' = 1e-9*(h*1e-9 - abs(1 - 1e9*x)*1e9*x)", 1e9)]
    [InlineData("param h = 0; state x = 0; x' = 1e9*(h*1e9 - abs(1 - 1e-9*x)*1e-9*x)", 1e-9)]
    [InlineData("param h = 0; state T = 288; T' = h - abs(289 - T)*(T - 288)", 1)]
    [InlineData("param h = 0; state x = 0, q = 1; x' = h - abs(q)*x; 0 = q - 1 + x", 1)]
    [InlineData("param h = 0; state x = 0, y = 1; x' = h - abs(y)*x; y' = abs(y)*x - h", 1)]
    [InlineData("param h = 0; state x = 0, q = 1, a = 1, b = 0; x' = h - abs(q)*x; 0 = q - a - b + x; "
        + "a' = b - a*(1 + x^2); b' = a*(1 + x^2) - b", 1)]
    public void OceanBoxesTipAtTheSameValuesHoweverTheyAreWritten(string model, double unit)
    {
        OdeProblem problem = Model(model);
        Branch.Follow(problem, "h", -0.1 * unit, 0.4 * unit).HasSpecial(1e-9 * unit, (Fold, 0.25 * unit), (Fold, 0));
        Branch.Follow(problem, "h", 40 * unit, -10 * unit).HasSpecial(1e-8 * unit, (Fold, 0), (Fold, 0.25 * unit));
    }

    [Fact]
    public void ADelegateIsAskedOnlyWithinTheRange()
    {
        Branch branch = Branch.Follow(
            h => h is < -0.1 or > 0.4 ? throw new InvalidOperationException()
                : new OdeProblem([0], (_, y, dy) => dy[0] = h - (Math.Abs(1 - y[0]) * y[0])),
            -0.1,
            0.4,
            new BranchOptions { At = [0.16] });
        branch.HasSpecial(1e-6, (Fold, 0.25), (Fold, 0));
        BranchPoint[] crossings = [.. branch.Points.Where(point => point.Parameter == 0.16)];
        Assert.Equal([0.2, 0.8, 1.140312424], crossings.Select(point => Math.Round(point.State[0], 9)));
        Assert.Equal([0, 1, 0], crossings.Select(point => point.UnstableModes));
        Assert.Equal(0.4, branch.Points[^1].Parameter);
    }

    /// <summary>p = x³ − εx has its folds at ∓2 (ε/3)^1.5.</summary>
    [Fact]
    public void NarrowLoopsAreNotPassedOver()
    {
        var random = new Random(15);
        for (int trial = 0; trial < 20; trial++)
        {
            (double width, double centre) = (Math.Pow(10, -4 * random.NextDouble()), random.NextDouble() - 0.5);
            (double unit, double offset) = (Math.Pow(10, random.Next(-9, 10)), random.Next(2) * 30);
            OdeProblem problem = Model(Invariant($"param p = 0; state y = 0; let x = y/{unit} - {offset};")
                + Invariant($"y' = {unit}*(p - {centre} + {width}*x - x^3)"));
            double half = 2 * Math.Pow(width / 3, 1.5);
            Branch.Follow(problem, "p", -2, 2).HasSpecial(1e-9, (Fold, centre + half), (Fold, centre - half));
        }
    }

    [Fact]
    public void AShortWindowOfOscillationIsFound() => Branch.Follow(
        Model("param p = 0; state x = 1, y = 0; let m = 1e-4 - (p - 0.3)^2 - x^2 - y^2; x' = m*x - y; y' = x + m*y"),
        "p",
        -3,
        3).HasSpecial(1e-9, (Hopf, 0.29), (Hopf, 0.31));

    [Fact]
    public void LorenzConvectionLosesItsStabilityAtTheKnownValue()
    {
        OdeProblem problem =
            Model("param r = 2; state x = 1, y = 1, z = 1; x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z");
        Branch branch = Branch.Follow(problem, "r", 2, 30);
        branch.HasSpecial(1e-9, (Hopf, 470.0 / 19));
        Assert.Equal(Math.Sqrt(8.0 / 3 * (10 + (470.0 / 19))), branch.Special()[0].Frequency.Value, 1e-8);
    }

    [Fact]
    public void ASaddleWithOppositeRatesIsNoHopfPoint()
    {
        Branch branch = Branch.Follow(Model("param p = 0; state x = 0, y = 0; x' = y; y' = x + p*y"), "p", -1, 1);
        Assert.Empty(branch.Special());
        Assert.All(branch.Points, point => Assert.Equal(1, point.UnstableModes));
    }

    [Theory]
    [InlineData(0.2, 3)]
    [InlineData(3, 0.5)]
    public void AnEpidemicThresholdIsAnotherChangeOfStability(double first, double last) => Branch.Follow(
        Model("param b = 1; state S = 0.99, I = 0.01, R = 0; S' = 0.1*R - b*S*I; I' = b*S*I - I; R' = I - 0.1*R"),
        "b",
        first,
        last).HasSpecial(1e-5, (Other, 1));

    [Theory]
    [InlineData("param p = 1; state a = 1, b = 0; a' = b - a; b' = (a - b)/p", 0.2)]
    [InlineData("param p = 1; state a = 1, b = 0; a' = b - a; p*b' = a - b", 0.2)]
    [InlineData("param p = 1; state a = p, b = 0; a' = b - a; b' = a - b", 2)]
    public void SumsFollowTheParameter(string model, double expected)
    {
        Branch branch = Branch.Follow(Model(model), "p", 1, 9, new BranchOptions { At = [4] });
        Assert.Equal(expected, branch.Points.Single(point => point.Parameter == 4).State[0], 1e-10);
    }

    /// <summary>Each mode of the Laplacian, of rate κ, starts to oscillate at b = 5 + κ. A square has pairs.</summary>
    [Fact]
    public void ALargeModelCountsItsRepeatedModes()
    {
        const int N = 9;
        string Spread(string u, string edge) => $"(N + 1)^2/100*(if(i > 1, {u}[i-1,j], {edge}) + if(i < N, {u}[i+1,j], "
            + $"{edge}) + if(j > 1, {u}[i,j-1], {edge}) + if(j < N, {u}[i,j+1], {edge}) - 4*{u}[i,j])";
        const string All = " for i in 1..N, j in 1..N;";
        OdeProblem problem = Model($"param N = {N}, b = 4; state u[i,j] = 2{All} state v[i,j] = 1{All}"
            + $"u[i,j]' = 2 - (b + 1)*u[i,j] + u[i,j]^2*v[i,j] + {Spread("u", "2")}{All}"
            + $"v[i,j]' = b*u[i,j] - u[i,j]^2*v[i,j] + {Spread("v", "b/2")}{All}");
        double Rate(int k) => 4 * Math.Pow(Math.Sin(k * Math.PI / (2 * (N + 1))), 2);

        Branch branch = Branch.Follow(problem, "b", 4, 6.2);
        branch.HasSpecial(1e-7, (Hopf, 5 + (4 * Rate(1))), (Hopf, 5 + (2 * (Rate(1) + Rate(2)))));
        Assert.Equal(6, branch.Points[^1].UnstableModes);
        Assert.Null(branch.Warning);
    }

    [Fact]
    public void ASlowInstabilityBesideAFastExchangeIsSeen() => Branch.Follow(
        Model("param p = 0; state x = 0, y = 0, z = 0; x' = 1e-9*(p*x - y); y' = 1e-9*z; z' = 1e9*(x - z)"),
        "p",
        -1,
        0.7).HasSpecial(1e-6, (Hopf, 0));

    [Theory]
    [InlineData("param p = 0; state x = 0; x' = p - x + if(x > 1, 2, 0)", "beyond p = 0.99999")]
    [InlineData("param p = 0; state x = 0; x' = 1 - (2 - p)*x", "x grows without bound")]
    [InlineData("param p = 0; state x = 0; x' = sqrt(2 - p) - x", "beyond p = ")]
    [InlineData("param p = 0; state a = 1, b = 0; a' = b - a - max(0, p - 2); b' = a - b", "is conserved up to there")]
    public void ABranchThatEndsSaysWhereAndKeepsItsPoints(string model, string phrase)
    {
        Branch branch = Branch.Follow(Model(model), "p", 0, 3);
        Assert.Equal(SolveStatus.BranchLost, branch.Status);
        Assert.Contains(phrase, branch.Failure.Message);
        Assert.InRange(branch.Points[^1].Parameter, 0.99, 2.001);
    }

    [Fact]
    public void ABranchThatOnlyNearsTheEndSaysSo()
    {
        Branch branch = Branch.Follow(Model("param p = 0; state x = 0; x' = p*exp(x) - x"), "p", 0, 1);
        branch.HasSpecial(1e-10, (Fold, 1 / Math.E));
        Assert.Contains("x grows without bound", branch.Warning);
    }

    [Fact]
    public void ItCanStopWhereTheSystemTips()
    {
        Branch branch = Branch.Follow(Model(Boxes), "h", -0.1, 0.4, new BranchOptions { StopsWhereUnstable = true });
        Assert.Equal((Fold, SolveStatus.Success), (branch.Points[^1].Kind, branch.Status));
        Assert.Equal(0.25, branch.Points[^1].Parameter, 1e-10);
    }

    /// <summary>The forcing only shifts x by sin(2πt), so the cycles have the folds of the steady states.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(120)]
    public void CyclesFoldWhereTheClosedFormSays(int size)
    {
        OdeProblem At(double p) => new(new double[size], (t, y, dy) =>
        {
            double x = y[0] - Math.Sin(2 * Math.PI * t);
            dy[0] = p + x - (x * x * x) + (2 * Math.PI * Math.Cos(2 * Math.PI * t));
            for (int i = 1; i < size; i++)
            {
                dy[i] = y[0] - ((1 + (0.1 * i)) * y[i]);
            }
        });
        double fold = 2 / Math.Sqrt(27);
        var options = new BranchOptions { Period = 1, Solver = new() { Method = Method.Named("vern7") } };
        Branch.Follow(At, -1, 1, options).HasSpecial(1e-6, (Fold, fold), (Fold, -fold));
    }

    /// <summary>The multipliers are −exp(p) and −exp(−1), as the plane turns by half a circle in a period.</summary>
    [Fact]
    public void ACycleThatDoublesItsPeriodIsAnotherChange() => Branch.Follow(
        Model("param p = 0; state x = 1, y = 0; let c = cos(pi*t); let s = sin(pi*t); let a = p*(c*x + s*y); "
            + "let b = s*x - c*y; x' = c*a - s*b - pi*y; y' = s*a + c*b + pi*x"),
        "p",
        -1,
        0.7,
        new BranchOptions { Period = 1 }).HasSpecial(1e-5, (Other, 0));

    [Fact]
    public void ACycleKeepsItsSum()
    {
        OdeProblem problem =
            Model("param k = 1; state a = 3, b = 0; a' = b - k*(1 + sin(t))*a; b' = k*(1 + sin(t))*a - b");
        Branch branch = Branch.Follow(problem, "k", 1, 3, new BranchOptions { Period = 2 * Math.PI });
        Assert.Empty(branch.Special());
        Assert.Null(branch.Warning);
        Assert.All(branch.Points, point => Assert.Equal(3, point.State[0] + point.State[1], 1e-8));
    }
}
