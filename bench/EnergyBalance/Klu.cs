using System.Runtime.InteropServices;

namespace Stepwell.Bench;

/// <summary>
/// One factorisation by SuiteSparse's KLU, without row scaling, which would only slow its solves here.
/// </summary>
internal sealed unsafe partial class Klu : IDisposable
{
    private const string Library = "klu";

    // klu_common is five doubles, then the ints btf, ordering and scale, then more.
    private const int CommonBytes = 1024, ScaleOffset = 48;

    private readonly byte* common = (byte*)NativeMemory.AllocZeroed(CommonBytes);
    private nint symbolic, numeric;

    /// <summary>Factorises a matrix that is stored by columns.</summary>
    public Klu(int[] starts, int[] rows, double[] values)
    {
        Require(klu_defaults(common) != 0);
        *(int*)(common + ScaleOffset) = -1;
        symbolic = klu_analyze(starts.Length - 1, starts, rows, common);
        numeric = klu_factor(starts, rows, values, symbolic, common);
        Require(numeric != 0);
    }

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, typeof(Klu).Assembly, null, out _);

    public void Solve(double[] b, bool transposed) => Require(0 != (transposed
        ? klu_tsolve(symbolic, numeric, b.Length, 1, b, common)
        : klu_solve(symbolic, numeric, b.Length, 1, b, common)));

    public void Dispose()
    {
        Require(klu_free_numeric(ref numeric, common) != 0 && klu_free_symbolic(ref symbolic, common) != 0);
        NativeMemory.Free(common);
    }

    private static void Require(bool succeeded)
    {
        if (!succeeded)
        {
            throw new InvalidOperationException("KLU failed.");
        }
    }

    [LibraryImport(Library)]
    private static partial int klu_defaults(byte* common);

    [LibraryImport(Library)]
    private static partial nint klu_analyze(int size, [In] int[] starts, [In] int[] rows, byte* common);

    [LibraryImport(Library)]
    private static partial nint klu_factor(
        [In] int[] starts, [In] int[] rows, [In] double[] values, nint symbolic, byte* common);

    [LibraryImport(Library)]
    private static partial int klu_solve(
        nint symbolic, nint numeric, int size, int count, [In, Out] double[] b, byte* common);

    [LibraryImport(Library)]
    private static partial int klu_tsolve(
        nint symbolic, nint numeric, int size, int count, [In, Out] double[] b, byte* common);

    [LibraryImport(Library)]
    private static partial int klu_free_numeric(ref nint numeric, byte* common);

    [LibraryImport(Library)]
    private static partial int klu_free_symbolic(ref nint symbolic, byte* common);
}
