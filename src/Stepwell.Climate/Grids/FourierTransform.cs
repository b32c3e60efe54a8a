using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>
/// Z(m) = Σ z(j) exp(−2πi jm/n) for a sequence in each SIMD lane, in O(n log n) for any n. It serves one thread.
/// </summary>
internal abstract class FourierTransform
{
    /// <summary>
    /// The work of a pass per value grows with its radix. From about here on a convolution takes less.
    /// </summary>
    private const int LargestRadix = 37;

    public static FourierTransform Of(int length) =>
        Radices(length) is { } radices ? new MixedRadix(length, radices) : new Chirp(length);

    /// <summary>Transforms in place.</summary>
    public abstract void Apply(Span<ComplexLanes> z);

    /// <summary>Fours, and the prime factors of the rest; null if one of those is too large.</summary>
    private static int[]? Radices(int length)
    {
        List<int> radices = [];
        for (; length % 4 == 0; length /= 4)
        {
            radices.Add(4);
        }

        for (int radix = 2; radix <= LargestRadix; radix++)
        {
            for (; length % radix == 0; length /= radix)
            {
                radices.Add(radix);
            }
        }

        return length == 1 ? [.. radices] : null;
    }

    private static Complex Turn(long numerator, long denominator)
    {
        (double sin, double cos) = double.SinCosPi(2.0 * (numerator % denominator) / denominator);
        return new Complex(cos, -sin);
    }

    /// <summary>Stockham's form of the fast transform, which needs no reordering.</summary>
    private sealed class MixedRadix(int length, int[] radices) : FourierTransform
    {
        private readonly Complex[] roots = [.. Enumerable.Range(0, length).Select(j => Turn(j, length))];
        private readonly ComplexLanes[] spare = new ComplexLanes[length];

        public override void Apply(Span<ComplexLanes> z)
        {
            Span<ComplexLanes> from = z, to = spare;
            int done = 1;
            foreach (int radix in radices)
            {
                switch (radix)
                {
                    case 2:
                        MergeTwos(from, to, done);
                        break;
                    case 4:
                        MergeFours(from, to, done);
                        break;
                    default:
                        MergeOdd(from, to, done, radix);
                        break;
                }

                done *= radix;
                Span<ComplexLanes> free = from;
                from = to;
                to = free;
            }

            from.CopyTo(z);
        }

        /// <summary>
        /// Makes interleaved transforms of one length into those of an odd radix times that length. Terms j and −j
        /// have conjugate roots, so their sum takes the cosine and their difference the sine.
        /// </summary>
        [MethodImpl(Strip.Kernel)]
        private void MergeOdd(ReadOnlySpan<ComplexLanes> from, Span<ComplexLanes> to, int done, int radix)
        {
            Span<ComplexLanes> sums = stackalloc ComplexLanes[(radix + 1) / 2];
            Span<ComplexLanes> differences = stackalloc ComplexLanes[sums.Length];
            int part = roots.Length / radix, count = part / done;
            for (int turn = 0; turn < part; turn += count)
            {
                for (int i = radix * turn, place = turn; place < turn + count; i++, place++)
                {
                    ComplexLanes total = from[i];
                    for (int j = 1; j < sums.Length; j++)
                    {
                        ComplexLanes a = ComplexLanes.All(roots[j * turn]) * from[i + (j * count)];
                        ComplexLanes b = ComplexLanes.All(roots[(radix - j) * turn]) * from[i + ((radix - j) * count)];
                        sums[j] = a + b;
                        differences[j] = new ComplexLanes(b.Imaginary - a.Imaginary, a.Real - b.Real);
                        total += a + b;
                    }

                    to[place] = total;
                    for (int m = 1; m < sums.Length; m++)
                    {
                        ComplexLanes even = from[i], odd = default;
                        for (int j = 1, power = m; j < sums.Length; j++, power += power + m < radix ? m : m - radix)
                        {
                            Complex root = roots[power * part];
                            even += root.Real * sums[j];
                            odd += root.Imaginary * differences[j];
                        }

                        to[place + (m * part)] = even + odd;
                        to[place + ((radix - m) * part)] = even - odd;
                    }
                }
            }
        }

        [MethodImpl(Strip.Kernel)]
        private void MergeTwos(ReadOnlySpan<ComplexLanes> from, Span<ComplexLanes> to, int done)
        {
            int half = roots.Length / 2, count = half / done;
            for (int turn = 0; turn < half; turn += count)
            {
                for (int i = 2 * turn, j = turn; j < turn + count; i++, j++)
                {
                    ComplexLanes a = from[i], b = ComplexLanes.All(roots[turn]) * from[i + count];
                    to[j] = a + b;
                    to[j + half] = a - b;
                }
            }
        }

        /// <summary>Two passes of two in one. The fourth roots of 1 need no products.</summary>
        [MethodImpl(Strip.Kernel)]
        private void MergeFours(ReadOnlySpan<ComplexLanes> from, Span<ComplexLanes> to, int done)
        {
            int quarter = roots.Length / 4, count = quarter / done;
            for (int turn = 0; turn < quarter; turn += count)
            {
                ComplexLanes once = ComplexLanes.All(roots[turn]), twice = ComplexLanes.All(roots[2 * turn]);
                var thrice = ComplexLanes.All(roots[3 * turn]);
                for (int i = 4 * turn, j = turn; j < turn + count; i++, j++)
                {
                    ComplexLanes a = from[i], b = once * from[i + count];
                    ComplexLanes c = twice * from[i + (2 * count)], d = thrice * from[i + (3 * count)];
                    var across = new ComplexLanes(b.Imaginary - d.Imaginary, d.Real - b.Real);
                    to[j] = a + c + (b + d);
                    to[j + quarter] = a - c + across;
                    to[j + (2 * quarter)] = a + c - (b + d);
                    to[j + (3 * quarter)] = a - c - across;
                }
            }
        }
    }

    /// <summary>
    /// Bluestein's algorithm: as 2jm = j² + m² − (m − j)², the transform is a convolution with a chirp, which can be
    /// padded to a length with small factors.
    /// </summary>
    private sealed class Chirp : FourierTransform
    {
        private readonly Complex[] chirp, response;
        private readonly ComplexLanes[] padded;
        private readonly FourierTransform inner;

        public Chirp(int length)
        {
            // Passes of four are the cheapest, so the size is a power of two times 1, 3 or 5.
            int size = Enumerable.Range((2 * length) - 1, 2 * length).First(n => n >> int.TrailingZeroCount(n) <= 5);
            chirp = [.. Enumerable.Range(0, length).Select(j => Turn((long)j * j, 2L * length))];
            (padded, inner) = (new ComplexLanes[size], Of(size));
            for (int j = 0; j < length; j++)
            {
                padded[j] = padded[(size - j) % size] = ComplexLanes.All(Complex.Conjugate(chirp[j]));
            }

            inner.Apply(padded);
            response = Array.ConvertAll(padded, z => new Complex(z.Real[0], z.Imaginary[0]) / size);
        }

        [MethodImpl(Strip.Kernel)]
        public override void Apply(Span<ComplexLanes> z)
        {
            for (int j = 0; j < z.Length; j++)
            {
                padded[j] = ComplexLanes.All(chirp[j]) * z[j];
            }

            padded.AsSpan(z.Length).Clear();
            inner.Apply(padded);
            for (int m = 0; m < padded.Length; m++)
            {
                padded[m] *= ComplexLanes.All(response[m]);
            }

            // The inverse transform is the forward one, read backwards.
            inner.Apply(padded);
            for (int m = 0; m < z.Length; m++)
            {
                z[m] = ComplexLanes.All(chirp[m]) * padded[m == 0 ? 0 : padded.Length - m];
            }
        }
    }
}
