namespace Stepwell.Tests.LinearAlgebra;

/// <summary>Whole integrations of problems on a cube, large enough for the iterative solvers.</summary>
public class LargeSystemTests
{
    [Theory]
    [InlineData("bdf", LinearSolverKind.Auto)]
    [InlineData("bdf", LinearSolverKind.Ilu)]
    [InlineData("bdf", LinearSolverKind.MatrixFree)]
    [InlineData("radau", LinearSolverKind.Multigrid)]
    [InlineData("esdirk4", LinearSolverKind.Multigrid)]
    [InlineData("rodas4", LinearSolverKind.Multigrid)]
    public void EveryImplicitFamilyDiffusesRoughDataByKrylovIterations(string method, LinearSolverKind kind)
    {
        var cube = new Cube(12);
        SolveOptions options = Options with { Method = Method.Named(method), LinearSolver = kind };
        Solution solution = cube.Heat().Solve(0, 3, options);
        Assert.True(solution.Statistics.LinearIterations > 0);
        Assert.InRange(solution.Final.Zip(cube.Exact(3), (u, exact) => Math.Abs(u - exact)).Max(), 0, 3e-5);
    }

    [Fact]
    public void ThreadsRepeatExactlyAndAgreeWithOne()
    {
        OdeProblem heat = new Cube(21).Heat();
        double[] Solve(int threads) => heat.Solve(0, 0.1, Options with { Threads = threads }).Final;
        double[] three = Solve(3);
        Assert.Equal(three, Solve(3));
        Assert.InRange(three.Zip(Solve(1), (a, b) => Math.Abs(a - b)).Max(), 0, 1e-6);
    }

    [Fact]
    public void ALargeAlgebraicPartIsMadeConsistentByIteration()
    {
        // 0 = Δu − u + cos(t) s, with s such that u = cos(t) times the cube's initial values.
        var cube = new Cube(22);
        double[] shape = cube.Exact(0), diffused = new double[shape.Length];
        cube.Diffuse(shape, diffused);
        var problem = new OdeProblem(new double[shape.Length], (t, u, residual) =>
        {
            cube.Diffuse(u, residual);
            for (int i = 0; i < u.Length; i++)
            {
                residual[i] += (Math.Cos(t) * (shape[i] - diffused[i])) - u[i];
            }
        })
        { Sparsity = cube.Matrix.Pattern, Mass = MassMatrix.Diagonal(new double[shape.Length]) };
        double[] final = problem.Solve(0, 0.01, Options).Final;
        Assert.InRange(final.Zip(shape, (u, q) => Math.Abs(u - (Math.Cos(0.01) * q))).Max(), 0, 1e-5);
    }

    private static SolveOptions Options => new() { RelativeTolerance = 1e-6, AbsoluteTolerance = 1e-6, Threads = 1 };

    /// <summary>Cells in a closed box. Products of cosines are the modes of diffusion there.</summary>
    private sealed class Cube(int side)
    {
        private readonly int[][] modes = [[0, 0, 1], [1, 2, 0], [5, 3, 4], [11, 9, 10]];

        public TestMatrix Matrix { get; } = TestMatrix.Grid([side, side, side], 0);

        public OdeProblem Heat() => new(Exact(0), (_, u, rates) => Diffuse(u, rates)) { Sparsity = Matrix.Pattern };

        public double[] Exact(double t) => [.. Enumerable.Range(0, Matrix.Size).Select(cell => modes.Sum(mode =>
            Wave(mode[0], cell % side, t) * Wave(mode[1], cell / side % side, t)
            * Wave(mode[2], cell / side / side, t)))];

        public void Diffuse(ReadOnlySpan<double> u, Span<double> rates)
        {
            for (int row = 0, k = 0; row < u.Length; row++)
            {
                rates[row] = 0;
                foreach (int column in Matrix.Pattern.ColumnsOf(row))
                {
                    rates[row] -= Matrix.Real[k++] * u[column];
                }
            }
        }

        private double Wave(int number, int cell, double t) =>
            Math.Cos(Math.PI * number * (cell + 0.5) / side)
            * Math.Exp(-t * (2 - (2 * Math.Cos(Math.PI * number / side))));
    }
}
