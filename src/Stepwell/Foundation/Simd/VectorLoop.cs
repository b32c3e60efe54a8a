using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stepwell.Foundation;

/// <summary>A loop over a range of indices whose ends are multiples of <see cref="AlignedArray.Block"/>.</summary>
internal interface IVectorLoop
{
    /// <summary>Returns this range's share of a sum, or 0 if the loop forms none.</summary>
    double Run(int start, int end);
}

/// <summary>The same, written once for registers of every width.</summary>
internal interface ILaneLoop
{
    /// <inheritdoc cref="IVectorLoop.Run"/>
    double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>;
}

/// <summary>Runs a loop with the widest registers of this processor.</summary>
internal readonly struct Widest<TLoop>(TLoop loop) : IVectorLoop
    where TLoop : struct, ILaneLoop
{
    // Asked of the runtime directly, so that the JIT drops the other widths before it inlines them.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run(int start, int end)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return loop.Run<Lanes8>(start, end);
        }

        return Vector256.IsHardwareAccelerated ? loop.Run<Lanes4>(start, end) : loop.Run<Lanes2>(start, end);
    }
}
