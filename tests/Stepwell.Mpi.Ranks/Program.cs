// What the ranks do in the MPI tests. Rank 0 prints a line of numbers for each thing that a test checks.
using Stepwell;
using Stepwell.Mpi;
using Stepwell.Mpi.Ranks;

MpiWorld.Run(world =>
{
    void Print(params double[] numbers)
    {
        if (world.Rank == 0)
        {
            Console.WriteLine(string.Join(' ', numbers));
        }
    }

    switch (args)
    {
        case ["messages"]:
            Print(world.Gather([.. Enumerable.Repeat<double>(world.Rank, world.Rank)]));

            // Rank r has r + 1 states, each holding its own number, and reads all states of all others.
            long first = world.Rank * (world.Rank + 1) / 2;
            long[] own = [.. Enumerable.Range(0, world.Rank + 1).Select(i => first + i)];
            IEnumerable<long> all = Enumerable.Range(0, world.Size * (world.Size + 1) / 2).Select(i => (long)i);
            var halo = new MpiHalo(world, own.Length, all.Except(own).Reverse().Select(state => (0, state)));
            Print(world.Gather(halo.Exchange([.. own.Select(state => (double)state)])));
            break;
        case ["solve", .. string[] runs]:
            foreach (string[] run in runs.Select(run => run.Split(',')))
            {
                Print(new HeatedSheet(world).Solve(Method.Named(run[0]), withHalo: run[1] == "halo"));
            }

            break;
        case ["fail", string how]:
            var sheet = new HeatedSheet(world)
            {
                Sabotage = (t, dy) => dy[0] = world.Rank != 1 || t < 0.01 ? dy[0]
                    : how == "throw" ? throw new InvalidOperationException("The table has run out.") : double.NaN,
            };
            Print(world.Rank == 1 && how == "before"
                ? throw new FileNotFoundException("The mesh is missing.")
                : sheet.Solve(Method.Auto, withHalo: true));
            break;
    }
});
