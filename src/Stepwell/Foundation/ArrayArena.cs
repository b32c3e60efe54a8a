using System.Diagnostics;

namespace Stepwell.Foundation;

/// <summary>
/// The pinned memory of one <c>Solve</c>, which the next one on this thread uses again. Only a full collection frees
/// pinned memory, so pinning anew for each solve would bring such collections about.
/// </summary>
/// <remarks>
/// An <see cref="AlignedArray"/> comes from an arena only if it is made while that arena is open, and must not be used
/// after the solve. So an arena is open only while parts of its integrator are being constructed. A user's code and
/// anything that is cached run <see cref="Outside"/> it, and a result copies what it keeps.
/// </remarks>
internal sealed class ArrayArena : IDisposable
{
    /// <summary>8 kB, which is about what a solve of a few states takes.</summary>
    private const int ShortestBlock = 1024;

    /// <summary>An idle arena holds on to 1 MB. It uses the rest again unless a full collection has freed it.</summary>
    private const int HeldLength = 1 << 17;

    [ThreadStatic]
    private static ArrayArena? current, firstIdle;

    private readonly List<Block> blocks = [];
    private ArrayArena? nextIdle;
    private int usedBlocks;
    private long usedLength;
    private AlignedArray free;
    private bool freeIsZero;

    private ArrayArena()
    {
    }

    /// <summary>The arena that is open on this thread.</summary>
    public static ArrayArena? Current => current;

    /// <summary>An arena that no solve is using. Disposing of it, on the same thread, gives it back.</summary>
    public static ArrayArena Rent()
    {
        ArrayArena arena = firstIdle ?? new ArrayArena();
        (firstIdle, arena.nextIdle) = (arena.nextIdle, null);
        return arena;
    }

    /// <summary>Until the scope ends, this thread's new arrays come from an arena, or with null from none.</summary>
    public static Scope Open(ArrayArena? arena)
    {
        var scope = new Scope(current);
        current = arena;
        return scope;
    }

    /// <summary>Makes something that may outlive the solve.</summary>
    public static T Outside<T>(Func<T> make)
    {
        using Scope closed = Open(null);
        return make();
    }

    public AlignedArray Take(int length)
    {
        if (usedBlocks == 0 || free.Length < length)
        {
            BeginBlock(Math.Max(length, ShortestBlock));
        }

        AlignedArray array = AlignedArray.Cut(ref free, length);
        if (!freeIsZero)
        {
            array.Padded.Clear();
        }

        return array;
    }

    public void Dispose()
    {
        Spoil();
        (usedBlocks, usedLength, free) = (0, 0, default);
        (nextIdle, firstIdle) = (firstIdle, this);
    }

    private void BeginBlock(int length)
    {
        if (usedBlocks == blocks.Count)
        {
            blocks.Add(new Block());
        }

        Block block = blocks[usedBlocks];
        freeIsZero = false;
        if (!block.Weak.TryGetTarget(out double[]? pinned) || new AlignedArray(pinned).Length < length)
        {
            pinned = AlignedArray.Pin(length);
            block.Weak.SetTarget(pinned);
            freeIsZero = true;
        }

        free = new AlignedArray(pinned);
        usedBlocks++;
        usedLength += pinned.Length;
        block.Held = usedLength <= HeldLength ? pinned : null;
    }

    /// <summary>Makes any use after the solve show as NaN.</summary>
    [Conditional(Assertion.Symbol)]
    private void Spoil()
    {
        for (int k = 0; k < usedBlocks; k++)
        {
            blocks[k].Weak.TryGetTarget(out double[]? pinned);
            pinned.AsSpan().Fill(double.NaN);
        }
    }

    /// <summary>Puts back the arena that was open before.</summary>
    internal readonly ref struct Scope(ArrayArena? outer)
    {
        public void Dispose() => current = outer;
    }

    private sealed class Block
    {
        public WeakReference<double[]> Weak { get; } = new(null!);

        public double[]? Held { get; set; }
    }
}
