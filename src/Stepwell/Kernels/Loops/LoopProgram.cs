using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// A function as stages of passes, which may run in any order within a stage. Shared between integrators.
/// </summary>
/// <param name="Stages">The passes of each stage.</param>
/// <param name="WorkLength">The doubles in the work region.</param>
/// <param name="TimeOffset">Where in the work region the passes find the time.</param>
/// <param name="TimeWidth">The lanes of that time.</param>
/// <param name="Copies">The uniforms that vary along a grid are copied side by side, for vectors to load.</param>
internal sealed record LoopProgram(
    Pass[][] Stages, int WorkLength, int TimeOffset, int TimeWidth, List<(int Start, int[] Slots)> Copies)
{
    public void FillTables(Span<double> work)
    {
        foreach ((int start, int[] slots) in Copies)
        {
            for (int k = 0; k < slots.Length; k++)
            {
                work[start + k] = work[slots[k]];
            }
        }
    }
}

/// <summary>
/// One integrator's use of a <see cref="LoopProgram"/>. Threads share out the rows of each large stage.
/// </summary>
internal sealed unsafe class LoopRunner : IParallelWork
{
    /// <summary>The instructions in a stage that repay waking the threads.</summary>
    private const long LeastSharedCost = 100_000;

    private readonly Workers workers;

    /// <summary>By stage, then thread, then pass.</summary>
    private readonly KernelRunner[][][] runners;
    private int stage;
    private double* y;
    private double* result;
    private double* work;

    public LoopRunner(LoopProgram program, Compilation compilation, Workers workers)
    {
        (Program, this.workers) = (program, workers);
        runners = Array.ConvertAll(program.Stages, passes =>
        {
            var threads = new KernelRunner[passes.Sum(pass => pass.Cost) < LeastSharedCost ? 1 : workers.Count][];
            return Array.ConvertAll(
                threads, _ => Array.ConvertAll(passes, pass => pass.Kernel.CreateRunner(compilation)));
        });
    }

    public LoopProgram Program { get; }

    public void Run(double* t, double* y, double* result, double* work)
    {
        this.y = y;
        this.result = result;
        this.work = work;
        for (int lane = 0; lane < Program.TimeWidth; lane++)
        {
            work[Program.TimeOffset + lane] = t[lane];
        }

        for (stage = 0; stage < runners.Length; stage++)
        {
            if (runners[stage].Length == 1)
            {
                Run(0, 1);
            }
            else
            {
                workers.Run(this);
            }
        }
    }

    public void Run(int part, int parts)
    {
        Pass[] passes = Program.Stages[stage];
        KernelRunner[] mine = runners[stage][part];
        for (int k = 0; k < passes.Length; k++)
        {
            Pass pass = passes[k];
            int first = parts == 1 ? 0 : (int)((long)pass.Rows * part / parts);
            int end = parts == 1 ? pass.Rows : (int)((long)pass.Rows * (part + 1) / parts);
            if (end > first)
            {
                fixed (int* table = pass.Table)
                {
                    mine[k].Run(y, result, work, (double*)(table + (first * pass.Columns)), end - first);
                }
            }
        }
    }
}
