namespace Stepwell.Kernels;

/// <summary>A shared kernel whose interpreter is the tape.</summary>
internal sealed unsafe class TapedKernel(Routine routine)
{
    private readonly Kernel kernel = new(() => routine, routine.Instructions.Length);
    private readonly KernelCode tape = new Tape(routine).Run;

    public KernelRunner CreateRunner(Compilation compilation) =>
        new(kernel, compilation, tape, routine.Instructions.Length, routine.ScratchLength);
}
