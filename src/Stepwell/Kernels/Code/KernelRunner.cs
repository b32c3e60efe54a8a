using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// One thread's use of a shared kernel: interpreted until the kernel is compiled, then the machine code.
/// </summary>
/// <remarks>A mutable struct, so that a call costs its owner one load and the delegate.</remarks>
internal unsafe struct KernelRunner
{
    private readonly Kernel? kernel;
    private readonly KernelCode interpret;
    private readonly Compilation compilation;
    private readonly long cost;
    private KernelCode? code;
    private AlignedArray scratch;

    /// <param name="kernel">The kernel, or null where compiling would gain nothing.</param>
    /// <param name="compilation">When to compile.</param>
    /// <param name="interpret">Gives the same bits as the kernel.</param>
    /// <param name="cost">The time of one interpreted call or row, in instructions of the tape.</param>
    /// <param name="scratchLength">The scratch memory that the interpreter needs.</param>
    public KernelRunner(Kernel? kernel, Compilation compilation, KernelCode interpret, long cost, int scratchLength)
    {
        (this.kernel, this.compilation, this.interpret, this.cost) = (kernel, compilation, interpret, cost);
        Adopt(kernel?.Start(compilation));
        Reserve(scratchLength);
    }

    public readonly bool IsCompiled => code is not null;

    /// <inheritdoc cref="KernelCode"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double* a, double* b, double* c, double* d, int rows = 1)
    {
        if (code is { } compiled)
        {
            compiled(a, b, c, d, scratch.Pointer, rows);
        }
        else
        {
            Interpret(a, b, c, d, rows);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Interpret(double* a, double* b, double* c, double* d, int rows)
    {
        interpret(a, b, c, d, scratch.Pointer, rows);
        Adopt(kernel?.Charge(compilation, cost * rows));
    }

    private void Adopt(CompiledKernel? compiled)
    {
        if (compiled is not null)
        {
            Reserve(compiled.ScratchLength);
            code = compiled.Code;
        }
    }

    private void Reserve(int length)
    {
        if (scratch.Length < length)
        {
            scratch = new AlignedArray(length);
        }
    }
}
