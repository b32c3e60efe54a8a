using CsCheck;
using Stepwell.Problems;

namespace Stepwell.Tests.Integration;

public sealed class VariableMassTests
{
    // In each model x' = -x/m, so a change of m has a closed form. The last two have null spaces that follow m.
    private static readonly Dictionary<string, string> Equations = new()
    {
        ["triangular"] = "m*x' + y' = -x - y\ny' = -y",
        ["coupled"] = "m*x' + y' = -x - y\nm*x' + 2*y' = -x - 2*y",
        ["coupled from zero"] = "m*x' + (m - 1)*y' = -x - (m - 1)*y\n(m - 1)*x' + 9*y' = -x*(m - 1)/m - 9*y",
        ["singular diagonal"] = "m*x' = -y\n0 = y - x",
        ["singular constraint"] = "m*x' = -y\nx' = -y/m + y - x",
        ["singular direction"] = "x' + m*y' = -(1 + m)*x/m\n0 = y - x",
    };

    public static MatrixTheoryData<string, string> Cases => new(Equations.Keys, ["auto", "radau", "bdf", "rodas5p"]);

    public static TheoryData<string> Shapes => [.. Equations.Keys];

    [Theory]
    [MemberData(nameof(Cases))]
    public void AChangeOfTheMassTakesEffectAndAllocatesNothing(string shape, string method)
    {
        OdeProblem problem = Model(shape);
        Integrator run = problem.CreateIntegrator(0, options: Check.Using(method));
        run.AdvanceTo(1);

        long before = GC.GetAllocatedBytesForCurrentThread();
        run.SetParameter("m", 2);
        run.AdvanceTo(2);
        run.SetParameter("m", 0.25);
        run.AdvanceTo(3);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Check.Near(Math.Exp(-1 - 0.5 - 4), run.State[0], 1e-5);
        Assert.Equal(0, allocated);
        Assert.Equal(1, problem.Mass[0, 0]);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void CellsWithMassesOfTheirOwnAllocateNothing(string shape)
    {
        var cells = new CellEnsemble(Model(shape), 3, ["m"], Check.Using("auto") with { Threads = 1 });
        double[] states = [1, 1, 1, 1, 1, 1], first = [1, 2, 4], second = [0.5, 4, 2];
        cells.Advance(0, 1, states, first);

        long before = GC.GetAllocatedBytesForCurrentThread();
        cells.Advance(1, 2, states, second);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.All([0, 1, 2], k => Check.Near(Math.Exp((-1 / first[k]) - (1 / second[k])), states[2 * k], 1e-5));
    }

    [Fact]
    public void AMassMayTurnZeroAndComeBack()
    {
        Integrator run = OdeProblem.Parse("param m = 1\nstate x = 1\nstate y = 0\nx' = 1\nx' + m*y' = 1 + x - y")
            .CreateIntegrator(0, options: Check.Using("radau"));
        run.SetParameter("m", 0);
        run.AdvanceTo(1);
        Check.Near(2, run.State[1], 1e-7);

        run.SetParameter("m", 1);
        run.AdvanceTo(2);
        Check.Near(2 + Math.Exp(-1), run.State[1], 1e-6);
    }

    [Fact]
    public void AMassThatIsNotFiniteIsRefused()
    {
        Integrator run = OdeProblem.Parse("param m = 1\nstate x = 1\nstate y = 1\nsqrt(m)*x' + y' = -x\ny' = -y")
            .CreateIntegrator(0);
        string message = Assert.Throws<ArgumentException>(() => run.SetParameter("m", -1)).Message;
        Assert.Equal("Entry (0, 0) of the mass matrix is NaN.", message);
        run.Reset();
        run.AdvanceTo(1);
        Check.Near(2 / Math.E, run.State[0], 1e-5);
    }

    [Fact]
    public void NullSpacesFollowFromTheValuesAlone() => Gen.Int[-1, 4].Select(k => k > 2 ? 0.0 : k).Array[16].Array[4]
        .Sample(
            history =>
            {
                int[] positions = [.. Enumerable.Range(0, 16)];
                MassMatrix From(double[] values) => new(4, positions.Select(k => (k / 4, k % 4, values[k])));
                MassMatrix mass = From(history[0]).VariableCopy();
                foreach (double[] values in history)
                {
                    mass.Assign(values, positions);
                    NullSpaces spaces = mass.NullSpaces, fresh = From(values).NullSpaces;
                    Assert.Equal(fresh.Directions, spaces.Directions);
                    Assert.Equal(fresh.Constraints, spaces.Constraints);
                    for (int i = 0; i < 4; i++)
                    {
                        Assert.All(spaces.Directions, n => Assert.Equal(0, n.Sum(e => mass[i, e.Index] * e.Value), 9));
                        Assert.All(spaces.Constraints, l => Assert.Equal(0, l.Sum(e => mass[e.Index, i] * e.Value), 9));
                    }
                }
            },
            seed: "0000000000b2",
            threads: 1);

    private static OdeProblem Model(string shape) =>
        OdeProblem.Parse($"param m = 1\nstate x = 1\nstate y = 1\n{Equations[shape]}");
}
