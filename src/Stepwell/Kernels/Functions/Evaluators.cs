using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>Evaluates a <see cref="GraphFunction"/> at one point. It belongs to one integrator.</summary>
internal sealed unsafe class ScalarEvaluator(Uniforms uniforms, KernelRunner runner)
{
    private readonly AlignedArray work = new(uniforms.Count);

    /// <summary>Computes all that depends on these alone. Needed before the first run, and after each change.</summary>
    public void Bind(ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches) =>
        uniforms.Evaluate(parameters, switches, work);

    /// <summary>Writes every output. The two arrays need no alignment or padding, and must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double t, double* y, double* result) => runner.Run(y, result, work.Pointer, &t);
}

/// <summary>Evaluates a <see cref="GraphFunction"/> at up to eight points at once. It belongs to one integrator.</summary>
internal sealed unsafe class LaneEvaluator(Uniforms uniforms, KernelRunner runner)
{
    private readonly AlignedArray work = new(uniforms.Count);

    /// <inheritdoc cref="ScalarEvaluator.Bind"/>
    public void Bind(ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches) =>
        uniforms.Evaluate(parameters, switches, work);

    /// <summary>Maps t[lane] and y[8 i + lane] to result[8 k + lane], for at least the first so many lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double* t, double* y, double* result, int lanes)
    {
        runner.Run(y, result, work.Pointer, t);
        for (int lane = Hardware.Width; Hardware.Width < AlignedArray.Block && lane < lanes; lane += Hardware.Width)
        {
            runner.Run(y + lane, result + lane, work.Pointer, t + lane);
        }
    }
}
