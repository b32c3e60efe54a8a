namespace Stepwell;

/// <summary>When a symbolic model's kernels become machine code. The results are the same bits either way.</summary>
public enum Compilation
{
    /// <summary>Interpret first, and compile a kernel once it has run long enough to repay that.</summary>
    WhenWorthwhile,

    /// <summary>Compile the kernels during set-up, so that no step allocates.</summary>
    Eager,

    /// <summary>Always interpret. This is what happens where there is no JIT, as under NativeAOT.</summary>
    Never,

    /// <summary>
    /// As <see cref="Eager"/>, and an integrator also has the JIT compile the solver's own code during set-up, so that
    /// no step pauses. The first integrator of a process takes a second or two longer to make.
    /// </summary>
    Everything,
}
