// The problem of ../ReactionDiffusion, with the cube cut into one slab for each MPI rank.
//
//     dotnet build -c Release samples/ReactionDiffusionMpi -o out
//     mpirun -x TERM=dumb -n 2 dotnet out/ReactionDiffusionMpi.dll [CELLS_PER_SIDE]
using ReactionDiffusion;
using Stepwell;
using Stepwell.Mpi;

int n = args is [string side] ? int.Parse(side, null) : 32;
MpiWorld.Run(world =>
{
    (int first, int planes) = world.Share(n);
    var slab = new Slab(n, first, planes);

    // A halo names the states that it needs by their numbers in the whole cube.
    IEnumerable<long> StatesOfPlane(int plane) =>
        plane < 0 || plane >= n ? [] : Enumerable.Range(0, slab.PlaneSize).Select(i => ((long)plane * slab.PlaneSize) + i);
    var below = new Halo(world, slab.Size, StatesOfPlane(first - 1));
    var above = new Halo(world, slab.Size, StatesOfPlane(first + planes));

    var problem = new OdeProblem(slab.InitialState(), (t, y, dy) => slab.Rates(y, below.Exchange(y), above.Exchange(y), dy))
    {
        Sparsity = slab.Sparsity(),
        Distribution = world,
    };

    Solution solution = problem.Solve(0, 5, new SolveOptions { RelativeTolerance = 1e-6, OutputInterval = 1 });
    double[] means = [.. solution.States.Select(slab.Mean)];
    world.Sum(means);
    for (int row = 0; world.Rank == 0 && row < means.Length; row++)
    {
        Console.WriteLine($"t = {solution.Times[row]}  mean u = {means[row]:F6}");
    }
});
