using System.Numerics;
using Stepwell;
using Stepwell.Mpi;

namespace Scaling;

/// <summary>
/// u' = Δ(u + u³/3) + s on n × n × n points inside the unit cube, with u = 0 on its faces: the diffusivity is 1 + u².
/// The source s is made so that the equations on the grid have the exact solution g(t) q(x), where q is a smooth hump
/// times random numbers. So the data are rough in every mode, and every step is stiff.
/// </summary>
internal sealed class NonlinearDiffusion
{
    public const double End = 1.25;

    private readonly int n, firstPlane, planes;
    private readonly ParallelOptions threads;
    private readonly MpiHalo? halo;
    private readonly double[] shape, linearPart, cubicPart;

    // u + u³/3, with a layer of points around it for the faces and the halo.
    private readonly double[] potential;

    public NonlinearDiffusion(int n, int threadCount, MpiWorld? world)
    {
        (this.n, threads) = (n, new ParallelOptions { MaxDegreeOfParallelism = threadCount });
        (firstPlane, planes) = world?.Share(n) ?? (0, n);
        int size = planes * n * n;
        potential = new double[(planes + 2) * (n + 2) * (n + 2)];
        (shape, linearPart, cubicPart) = (new double[size], new double[size], new double[size]);
        Parallel.For(0, size, threads, at =>
        {
            (int i, int j, int k) = (at % n, at / n % n, firstPlane + (at / n / n));
            shape[at] = Shape(i, j, k);
            foreach (double neighbour in (ReadOnlySpan<double>)[Shape(i - 1, j, k), Shape(i + 1, j, k),
                Shape(i, j - 1, k), Shape(i, j + 1, k), Shape(i, j, k - 1), Shape(i, j, k + 1)])
            {
                linearPart[at] += Stiffness * (neighbour - shape[at]);
                cubicPart[at] += Stiffness * (Cube(neighbour) - Cube(shape[at])) / 3;
            }
        });
        halo = world is null ? null : new MpiHalo(world, size,
            from k in OuterPlanes()
            from point in Enumerable.Range(0, n * n)
            select ((Math.Clamp(k, 0, planes - 1) * n * n) + point, ((long)(firstPlane + k) * n * n) + point));
        Problem = new OdeProblem(shape, Rates) { Sparsity = new(size, Entries()), Distribution = world, Halo = halo };
    }

    public OdeProblem Problem { get; }

    private double Stiffness => (n + 1.0) * (n + 1);

    /// <summary>The largest difference from the exact solution on this rank.</summary>
    public double Error(double t, double[] u) => u.Select((value, at) => Math.Abs(value - (G(t) * shape[at]))).Max();

    private static double G(double t) => 1 + (0.5 * Math.Sin(5 * t));

    private static double GRate(double t) => 2.5 * Math.Cos(5 * t);

    private static double Cube(double x) => x * x * x;

    private double Shape(int i, int j, int k)
    {
        double Hump(int index) => 4.0 * (index + 1) * (n - index) / Stiffness;
        ulong hash = (ulong)((((long)k * n) + j) * n + i) * 0x9E3779B97F4A7C15;
        hash = (hash ^ (hash >> 31)) * 0xBF58476D1CE4E5B9;
        return Hump(i) * Hump(j) * Hump(k) * (0.5 + ((hash >> 11) / (double)(1L << 53)));
    }

    /// <summary>The planes that belong to other ranks, counted from this rank's first.</summary>
    private int[] OuterPlanes() => Array.FindAll([-1, planes], k => firstPlane + k >= 0 && firstPlane + k < n);

    private IEnumerable<(int, int)> Entries()
    {
        for (int at = 0; at < shape.Length; at++)
        {
            yield return (at, at);
            for (int stride = 1; stride <= n * n; stride *= n)
            {
                if (stride == n * n ? at >= stride : at / stride % n > 0)
                {
                    yield return (at, at - stride);
                    yield return (at - stride, at);
                }
            }
        }
    }

    private int LineStart(int j, int k) => ((((k + 1) * (n + 2)) + j + 1) * (n + 2)) + 1;

    // The right side is the user's code, so it is the user who spreads it over threads.
    private unsafe void Rates(double t, ReadOnlySpan<double> u, Span<double> rates)
    {
        ReadOnlySpan<double> outside = halo is null ? [] : halo.Exchange(u);
        foreach (int k in OuterPlanes())
        {
            SetPotential(k, outside);
            outside = outside[(n * n)..];
        }

        fixed (double* source = u, target = rates)
        {
            (nint from, nint to, int plane) = ((nint)source, (nint)target, n * n);
            Parallel.For(0, planes, threads, k => SetPotential(k, new((double*)from + (k * plane), plane)));
            Parallel.For(0, planes, threads, k => Differentiate(t, k, new((double*)to + (k * plane), plane)));
        }
    }

    private void SetPotential(int k, ReadOnlySpan<double> u)
    {
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i += Vector<double>.Count)
            {
                // The last stretch of a line overlaps the one before it.
                i = Math.Min(i, n - Vector<double>.Count);
                var value = new Vector<double>(u[((j * n) + i)..]);
                (value + (value * value * value * (1.0 / 3))).CopyTo(potential, LineStart(j, k) + i);
            }
        }
    }

    private void Differentiate(double t, int k, Span<double> rates)
    {
        (double g, double gRate, double stiffness) = (G(t), GRate(t), Stiffness);
        int line = n + 2, plane = line * line;
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < n; i += Vector<double>.Count)
            {
                i = Math.Min(i, n - Vector<double>.Count);
                int here = LineStart(j, k) + i, at = (((k * n) + j) * n) + i;
                Vector<double> around = At(here - 1) + At(here + 1) + At(here - line) + At(here + line)
                    + At(here - plane) + At(here + plane);
                Vector<double> source = (gRate * new Vector<double>(shape, at))
                    - (g * new Vector<double>(linearPart, at))
                    - (Cube(g) * new Vector<double>(cubicPart, at));
                ((stiffness * (around - (6 * At(here)))) + source).CopyTo(rates[((j * n) + i)..]);
            }
        }

        Vector<double> At(int index) => new(potential, index);
    }
}
