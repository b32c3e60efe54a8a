using System.Runtime.CompilerServices;

namespace Stepwell.Kernels;

/// <summary>
/// Runs a routine on four regions of memory. For the body of a loop, the fourth is the table of offsets and
/// <c>rows</c> is how many of its rows to do; otherwise <c>rows</c> is 1.
/// </summary>
internal unsafe delegate void KernelCode(double* a, double* b, double* c, double* d, double* scratch, int rows);

/// <summary>
/// A routine's machine code, made at most once, and the account that says when it is due. Thread-safe.
/// </summary>
/// <param name="record">Makes the routine, which is not needed before it is compiled.</param>
/// <param name="size">About how many instructions the routine has, or more to put compiling off.</param>
internal sealed class Kernel(Func<Routine> record, long size)
{
    // The JIT's time for an instruction, for a method and for the first method of a process, which loads the emitter,
    // all in the time that interpreting an instruction takes.
    private const long InstructionPrice = 5_000;
    private const long MethodPrice = 1_000_000;
    private const long FirstMethodPrice = 15_000_000;

    private static volatile bool isEmitterLoaded;

    private readonly object gate = new();
    private volatile CompiledKernel? compiled;
    private long spent;

    /// <summary>The code to begin with, or null to interpret.</summary>
    public CompiledKernel? Start(Compilation compilation) => compilation switch
    {
        Compilation.Eager or Compilation.Everything => Compile(),
        Compilation.Never => null,
        _ => compiled,
    };

    /// <summary>Books interpreted instructions, and returns the code once they would have paid for it.</summary>
    public CompiledKernel? Charge(Compilation compilation, long instructions)
    {
        if (compilation == Compilation.Never || !RuntimeFeature.IsDynamicCodeCompiled)
        {
            return null;
        }

        // An update that is lost between threads only delays compiling a little.
        spent += instructions;
        long price = (isEmitterLoaded ? MethodPrice : FirstMethodPrice) + (InstructionPrice * size);
        return spent < price ? compiled : Compile();
    }

    private CompiledKernel? Compile()
    {
        if (!RuntimeFeature.IsDynamicCodeCompiled)
        {
            return null;
        }

        lock (gate)
        {
            isEmitterLoaded = true;
            return compiled ??= IlCompiler.Compile(record());
        }
    }
}

internal sealed record CompiledKernel(KernelCode Code, int ScratchLength);
