// Reaction and diffusion in three dimensions, stated by a delegate and a sparsity pattern. Stepwell finds the Jacobian
// by differences and chooses the linear solver.
//
//     dotnet run -c Release --project samples/ReactionDiffusion -- [CELLS_PER_SIDE]
using ReactionDiffusion;
using Stepwell;

int n = args is [string side] ? int.Parse(side, null) : 32;
var cube = new Slab(n, firstPlane: 0, planes: n);
var problem = new OdeProblem(cube.InitialState(), (t, y, dy) => cube.Rates(y, [], [], dy))
{
    Sparsity = cube.Sparsity(),
};

// With output times, only those states are kept, and not every step's.
Solution solution = problem.Solve(0, 5, new SolveOptions { RelativeTolerance = 1e-6, OutputInterval = 1 });
foreach ((double t, double[] y) in solution.Times.Zip(solution.States))
{
    Console.WriteLine($"t = {t}  mean u = {cube.Mean(y):F6}");
}

SolveStatistics work = solution.Statistics;
Console.WriteLine($"{problem.Size} unknowns, {work.Steps} steps, {work.LinearIterations} linear iterations");
