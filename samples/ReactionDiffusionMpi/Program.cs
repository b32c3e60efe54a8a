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

    // The equations of the outer planes read the planes beyond them, whose states are numbered as in the whole cube.
    IEnumerable<(int Row, long State)> Reads(int ownPlane, long plane) => Enumerable.Range(0, slab.PlaneSize)
        .Where(_ => plane >= 0 && plane < n)
        .Select(i => ((ownPlane * slab.PlaneSize) + i, (plane * slab.PlaneSize) + i));
    var halo = new MpiHalo(world, slab.Size, [.. Reads(0, first - 1), .. Reads(planes - 1, first + planes)]);

    int below = first > 0 ? slab.PlaneSize : 0;
    var problem = new OdeProblem(slab.InitialState(), (t, y, dy) =>
    {
        ReadOnlySpan<double> copies = halo.Exchange(y);
        slab.Rates(y, copies[..below], copies[below..], dy);
    })
    {
        Sparsity = slab.Sparsity(),
        Distribution = world,
        Halo = halo,
    };

    Solution solution = problem.Solve(0, 5, new SolveOptions { RelativeTolerance = 1e-6, OutputInterval = 1 });
    double[] means = [.. solution.States.Select(slab.Mean)];
    world.Sum(means);
    for (int row = 0; world.Rank == 0 && row < means.Length; row++)
    {
        Console.WriteLine($"t = {solution.Times[row]}  mean u = {means[row]:F6}");
    }
});
