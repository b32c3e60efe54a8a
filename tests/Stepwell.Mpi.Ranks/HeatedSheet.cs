namespace Stepwell.Mpi.Ranks;

/// <summary>
/// u' = Δu − u³ + s on a periodic grid, cut unevenly among the ranks, with s such that u = cos(t) q for a rough q.
/// </summary>
internal sealed class HeatedSheet(MpiWorld world)
{
    private const int Width = 36, Height = 41;
    private const double Diffusivity = 3e4;

    private readonly int first = world.Share(Height).First * Width, size = world.Share(Height).Count * Width;

    public Action<double, Span<double>> Sabotage { get; init; }

    /// <summary>The largest error, and the linear iterations for each Newton iteration.</summary>
    public double[] Solve(Method method, bool withHalo)
    {
        (int Row, long State)[] reads = [.. from row in Enumerable.Range(0, size)
                                            from state in Around(first + row).Append(first + row)
                                            select (row, (long)state)];
        bool IsOwn(long state) => state >= first && state < first + size;
        var halo = new MpiHalo(world, size, reads.Where(read => !IsOwn(read.State)));
        double[] shape = [.. Enumerable.Range(first, size).Select(Shape)];
        int[][] around = [.. Enumerable.Range(first, size).Select(Around)];
        double[] shapeAround = [.. around.Select(states => states.Sum(Shape))];
        var problem = new OdeProblem(shape, (t, y, dy) =>
        {
            ReadOnlySpan<double> copies = halo.Exchange(y);
            (double sine, double cosine) = Math.SinCos(t);
            for (int i = 0; i < size; i++)
            {
                double exact = cosine * shape[i], sum = (4 * (exact - y[i])) - (cosine * shapeAround[i]);
                foreach (int state in around[i])
                {
                    sum += IsOwn(state) ? y[state - first] : copies[halo.IndexOf(state)];
                }

                dy[i] = (Diffusivity * sum) - (y[i] * y[i] * y[i]) + (exact * exact * exact) - (sine * shape[i]);
            }

            Sabotage?.Invoke(t, dy);
        })
        {
            Sparsity = new(size, reads.Where(r => IsOwn(r.State)).Select(r => (r.Row, (int)r.State - first))),
            Distribution = world,
            Halo = withHalo ? halo : null,
        };

        var options = new SolveOptions { Method = method, RelativeTolerance = 1e-5, AbsoluteTolerance = 1e-5 };
        Solution solution = problem.Solve(0, 1, options);
        double[] error = [solution.Final.Zip(shape, (u, q) => Math.Abs(u - (Math.Cos(1) * q))).Max()];
        world.Max(error);
        SolveStatistics work = solution.Statistics;
        return [error[0], (double)work.LinearIterations / Math.Max(work.NewtonIterations, 1)];
    }

    private static double Shape(int state) =>
        1 + Math.Sin(2 * Math.PI * (state / Width) / Height) + (0.3 * Math.Sin(1.0 * state * state));

    private static int[] Around(int state)
    {
        (int line, int place) = Math.DivRem(state, Width);
        return
        [
            (line * Width) + ((place + 1) % Width), (line * Width) + ((place + Width - 1) % Width),
            ((line + 1) % Height * Width) + place, ((line + Height - 1) % Height * Width) + place,
        ];
    }
}
