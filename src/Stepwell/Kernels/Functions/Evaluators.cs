using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>One integrator's use of a <see cref="GraphFunction"/>, as loops or as straight-line code.</summary>
internal abstract unsafe class FunctionEvaluator
{
    private readonly Uniforms uniforms;
    private readonly LoopRunner? loops;
    private readonly AlignedArray work;
    private readonly AlignedArray temporaries;
    private readonly bool isPlain;
    private KernelRunner forcing;
    private KernelRunner rest;

    protected FunctionEvaluator(Uniforms uniforms, LoopRunner loops) =>
        (this.uniforms, this.loops, work) = (uniforms, loops, new AlignedArray(loops.Program.WorkLength));

    protected FunctionEvaluator(Uniforms uniforms, UnrolledFunction function, Compilation compilation)
    {
        (this.uniforms, work, isPlain) = (uniforms, new AlignedArray(uniforms.Count), function.Forcing is null);
        rest = function.Rest.CreateRunner(compilation);
        if (function.Forcing is not null)
        {
            forcing = function.Forcing.CreateRunner(compilation);
            temporaries = new AlignedArray(function.Temporaries * function.Stride);
        }
    }

    /// <summary>How far the function reads into the state, and how many outputs it writes.</summary>
    public required (int States, int Outputs) Extent { get; init; }

    /// <summary>Computes all that depends on these alone. Needed before the first run, and after each change.</summary>
    public void Bind(ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches)
    {
        uniforms.Evaluate(parameters, switches, work);
        loops?.Program.FillTables(work);
        temporaries.Span.Fill(double.NaN);
    }

    /// <summary>Evaluates one register's worth of lanes, from the given one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void RunRegister(double* t, double* y, double* result, int lane, int width)
    {
        if (isPlain)
        {
            rest.Run(y + lane, result + lane, work.Pointer, t + lane);
        }
        else
        {
            RunInParts(t + lane, y + lane, result + lane, temporaries.Pointer + lane, width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunInParts(double* t, double* y, double* result, double* known, int width)
    {
        if (loops is not null)
        {
            loops.Run(t, y, result, work.Pointer);
            return;
        }

        // Whole registers, since a load cannot be forwarded from several smaller stores.
        bool isNew = width switch
        {
            8 => Renew<Lanes8>(t, known),
            4 => Renew<Lanes4>(t, known),
            2 => Renew<Lanes2>(t, known),
            _ => Renew<Lanes1>(t, known),
        };
        if (isNew)
        {
            forcing.Run(null, null, work.Pointer, known);
        }

        rest.Run(y, result, work.Pointer, known);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Renew<T>(double* t, double* known)
        where T : unmanaged, ILanes<T>
    {
        bool isNew = !T.AllWithin(*(T*)t - *(T*)known, 0);
        *(T*)known = *(T*)t;
        return isNew;
    }
}

/// <summary>Evaluates at one point.</summary>
internal sealed unsafe class ScalarEvaluator : FunctionEvaluator
{
    public ScalarEvaluator(Uniforms uniforms, LoopRunner loops)
        : base(uniforms, loops)
    {
    }

    public ScalarEvaluator(Uniforms uniforms, UnrolledFunction function, Compilation compilation)
        : base(uniforms, function, compilation)
    {
    }

    /// <summary>Writes every output. The two arrays need no alignment or padding, and must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double t, double* y, double* result) => RunRegister(&t, y, result, 0, 1);

    /// <summary>Writes every output. The two arrays must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double t, AlignedArray y, AlignedArray result)
    {
        Assertion.Holds(y, Extent.States);
        Assertion.Holds(result, Extent.Outputs);
        RunRegister(&t, y.Pointer, result.Pointer, 0, 1);
    }
}

/// <summary>Evaluates at up to eight points at once. A lane here is a stage of one step.</summary>
internal sealed unsafe class LaneEvaluator : FunctionEvaluator
{
    public LaneEvaluator(Uniforms uniforms, LoopRunner loops)
        : base(uniforms, loops)
    {
    }

    public LaneEvaluator(Uniforms uniforms, UnrolledFunction function, Compilation compilation)
        : base(uniforms, function, compilation)
    {
    }

    /// <summary>Maps t[lane] and y[8 i + lane] to result[8 k + lane], for at least the first so many lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(AlignedArray t, AlignedArray y, AlignedArray result, int lanes)
    {
        Assertion.HasLength(t, LaneLayout.Width);
        Assertion.Holds(y, LaneLayout.Width * Extent.States);
        Assertion.Holds(result, LaneLayout.Width * Extent.Outputs);
        RunRegister(t.Pointer, y.Pointer, result.Pointer, 0, Hardware.Width);
        for (int lane = Hardware.Width; Hardware.Width < AlignedArray.Block && lane < lanes; lane += Hardware.Width)
        {
            RunRegister(t.Pointer, y.Pointer, result.Pointer, lane, Hardware.Width);
        }
    }
}
