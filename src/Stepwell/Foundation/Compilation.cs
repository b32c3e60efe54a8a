namespace Stepwell;

/// <summary>When a symbolic model's kernels become machine code. The results are the same bits either way.</summary>
public enum Compilation
{
    /// <summary>Interpret first, and compile a kernel once it has run long enough to repay that.</summary>
    WhenWorthwhile,

    /// <summary>Compile during set-up, so that no step pauses or allocates.</summary>
    Eager,

    /// <summary>Always interpret. This is what happens where there is no JIT, as under NativeAOT.</summary>
    Never,
}
