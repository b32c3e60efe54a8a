using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>One integrator's use of a <see cref="GraphFunction"/>: its loops if it has any, or else one kernel.</summary>
internal abstract unsafe class FunctionEvaluator(Uniforms uniforms, KernelRunner runner, LoopRunner? loops)
{
    private readonly AlignedArray work = new(loops?.Program.WorkLength ?? uniforms.Count);

    /// <summary>Computes all that depends on these alone. Needed before the first run, and after each change.</summary>
    public void Bind(ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches)
    {
        uniforms.Evaluate(parameters, switches, work);
        loops?.Program.FillTables(work);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void RunRegister(double* t, double* y, double* result)
    {
        if (loops is null)
        {
            runner.Run(y, result, work.Pointer, t);
        }
        else
        {
            loops.Run(t, y, result, work.Pointer);
        }
    }
}

/// <summary>Evaluates at one point.</summary>
internal sealed unsafe class ScalarEvaluator(Uniforms uniforms, KernelRunner runner, LoopRunner? loops = null)
    : FunctionEvaluator(uniforms, runner, loops)
{
    /// <summary>Writes every output. The two arrays need no alignment or padding, and must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double t, double* y, double* result) => RunRegister(&t, y, result);
}

/// <summary>Evaluates at up to eight points at once.</summary>
internal sealed unsafe class LaneEvaluator(Uniforms uniforms, KernelRunner runner, LoopRunner? loops = null)
    : FunctionEvaluator(uniforms, runner, loops)
{
    /// <summary>Maps t[lane] and y[8 i + lane] to result[8 k + lane], for at least the first so many lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double* t, double* y, double* result, int lanes)
    {
        RunRegister(t, y, result);
        for (int lane = Hardware.Width; Hardware.Width < AlignedArray.Block && lane < lanes; lane += Hardware.Width)
        {
            RunRegister(t + lane, y + lane, result + lane);
        }
    }
}
