using System.Numerics;
using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Tests.Kernels;

public sealed class StaticLuTests
{
    private static readonly Complex[] Shifts = [3, new(2, 1), new(4, -3), new(2.5, 6)];

    [Theory]
    [InlineData(1, 1.0, false)]
    [InlineData(3, 0.7, false)]
    [InlineData(9, 0.3, false)]
    [InlineData(9, 0.3, true)]
    [InlineData(40, 0.08, false)]
    [InlineData(40, 0.08, true)]
    [InlineData(61, 1.0, false)]
    [InlineData(300, 0.02, false)]
    [InlineData(300, 0.02, true)]
    public void BothBackEndsSolveRandomSystemsAlike(int size, double density, bool isDae)
    {
        for (int seed = 0; seed < (size < 10 ? 5 : 1); seed++)
        {
            var system = new TestSystem(size, density, isDae, new Random(seed));
            Assert.Equal(system.SolveAll(Compilation.Never, 1), system.SolveAll(Compilation.Eager, 1));
        }
    }

    [Theory]
    [InlineData(1e-100)]
    [InlineData(1e100)]
    public void ExtremeShiftsDoNotOverflow(double scale)
    {
        var system = new TestSystem(6, 0.5, false, new Random(1));
        Assert.Equal(system.SolveAll(Compilation.Never, scale), system.SolveAll(Compilation.Eager, scale));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, true)]
    [InlineData(5, true)]
    [InlineData(double.NaN, true)]
    [InlineData(double.NegativeInfinity, true)]
    public void PivotsAreReported(double last, bool isBad)
    {
        StaticLu plan = PlanOde(SparsityPattern.Banded(3, 0, 0));
        AlignedArray jacobian = Aligned([-1, -5, last]), shifts = Aligned([3, 1, 1, 1, 0, 1, 1, 1]);
        RealFactors real = plan.CreateReal(Compilation.Eager);
        LaneFactors lanes = plan.CreateLanes(Compilation.Eager);
        real.Factor(jacobian, default, 3);
        lanes.Factor(jacobian, default, shifts, 2);
        foreach (StaticFactors factors in new StaticFactors[] { real, lanes })
        {
            Assert.Equal(isBad, factors.HasNonPositivePivot);
            Assert.Equal((0.25, 0.125), (factors.ReciprocalPivot(0), factors.ReciprocalPivot(1)));
        }
    }

    [Fact]
    public void OnlyWhatFillsInGetsADenseTail()
    {
        Assert.Equal(64, PlanOde(SparsityPattern.Dense(64)).DenseTailSize);
        Assert.Equal(0, PlanOde(SparsityPattern.Banded(64, 1, 1)).DenseTailSize);
    }

    [Fact]
    public void ATridiagonalMatrixAndAnArrowGetNoFill()
    {
        var arrow =
            new SparsityPattern(500, Enumerable.Range(0, 500).SelectMany(i => new[] { (0, i), (i, 0), (i, i) }));
        foreach (SparsityPattern pattern in new[] { SparsityPattern.Banded(500, 1, 1), arrow })
        {
            StaticLu plan = PlanOde(pattern);
            Assert.Equal((pattern.Count, 499, true), (plan.FactorEntries, plan.MultiplyAdds, plan.IsSymmetricOrder));
        }
    }

    [Fact]
    public void ThereIsNoPlanForASingularStructureOrOverTheBudget()
    {
        Assert.Null(StaticLu.Plan(new SparsityPattern(2, [(0, 0), (1, 0)]), [true, false], false, 100));

        // A dense matrix of size 10 takes 1² + ... + 9² = 285 multiply-adds.
        Assert.Null(PlanOde(SparsityPattern.Dense(10), 284));
        Assert.Equal(285, PlanOde(SparsityPattern.Dense(10), 285).MultiplyAdds);
    }

    private static AlignedArray Aligned(ReadOnlySpan<double> values)
    {
        var array = new AlignedArray(values.Length);
        values.CopyTo(array);
        return array;
    }

    private static StaticLu PlanOde(SparsityPattern pattern, long budget = long.MaxValue)
    {
        bool[] hasMass = new bool[pattern.Count];
        for (int i = 0; i < pattern.Size; i++)
        {
            hasMass[pattern.IndexOf(i, i)] = true;
        }

        return StaticLu.Plan(pattern, hasMass, true, budget);
    }

    /// <summary>An ODE, or a DAE whose rows are rotated so that its strong entries are off the diagonal.</summary>
    private sealed class TestSystem
    {
        private readonly (int Row, int Column)[] entries;
        private readonly double[] jacobian;
        private readonly double[] mass;
        private readonly double[] rightSide;
        private readonly StaticLu plan;

        public TestSystem(int size, double density, bool isDae, Random random)
        {
            int Strong(int row) => isDae ? (row + 1) % size : row;
            bool IsAlgebraic(int row) => isDae && row % 3 == 0;
            entries =
            [
                .. from row in Enumerable.Range(0, size)
                   from column in Enumerable.Range(0, size)
                   where column == Strong(row) || random.NextDouble() < density
                   select (row, column),
            ];
            jacobian =
                [.. entries.Select(e => e.Column == Strong(e.Row) ? -1 - (size * density) : random.NextDouble() - 0.5)];
            mass = [.. entries.Select(e =>
                e.Column != Strong(e.Row) || IsAlgebraic(e.Row) ? 0 : isDae ? 1 + random.NextDouble() : 1)];
            rightSide = Evaluation.Numbers(random, 8 * size);
            plan =
                StaticLu.Plan(new SparsityPattern(size, entries), [.. mass.Select(m => m != 0)], !isDae, long.MaxValue);
            Assert.Equal(!isDae, plan.IsSymmetricOrder);
        }

        /// <summary>
        /// Solves in every way, with J and the shifts scaled; checks the residuals; and returns all the numbers.
        /// </summary>
        public double[] SolveAll(Compilation mode, double scale)
        {
            int size = rightSide.Length / 8;
            double[] shifts = [.. Shifts.Select(s => s.Real * scale), .. Shifts.Select(s => s.Imaginary * scale)];
            AlignedArray real = Aligned(rightSide.AsSpan(..size)), first = Aligned(real), packed = Aligned(rightSide);
            AlignedArray j = Aligned(Array.ConvertAll(jacobian, v => v * scale)), m = Aligned(mass);
            AlignedArray laneShifts = Aligned(shifts);
            RealFactors realFactors = plan.CreateReal(mode);
            LaneFactors laneFactors = plan.CreateLanes(mode);

            // Nothing may be left over from a factorisation that failed.
            realFactors.Factor(j, m, double.NaN);
            realFactors.Factor(j, m, shifts[0]);
            realFactors.Solve(real);
            laneFactors.Factor(j, m, laneShifts, 4);
            laneFactors.Solve(packed, 4);
            laneFactors.SolveFirst(first);

            GC.KeepAlive((realFactors, laneFactors, j, m, laneShifts));
            CheckResidual(Shifts[0], i => real[i] * scale, i => rightSide[i]);
            CheckResidual(Shifts[0], i => first[i] * scale, i => rightSide[i]);
            for (int lane = 0; lane < 4; lane++)
            {
                Complex At(ReadOnlySpan<double> vector, int i) =>
                    new(vector[(8 * i) + lane], vector[(8 * i) + 4 + lane]);
                CheckResidual(Shifts[lane], i => At(packed, i) * scale, i => At(rightSide, i));
            }

            return [.. real.Span, .. first.Span, .. packed.Span];
        }

        private void CheckResidual(Complex shift, Func<int, Complex> x, Func<int, Complex> b)
        {
            Complex[] residual = [.. Enumerable.Range(0, rightSide.Length / 8).Select(b)];
            for (int k = 0; k < entries.Length; k++)
            {
                residual[entries[k].Row] -= ((shift * mass[k]) - jacobian[k]) * x(entries[k].Column);
            }

            Assert.All(residual, r => Assert.InRange(r.Magnitude, 0, 1e-10));
        }
    }
}
