using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>
/// Takes rows of a state to their Fourier modes and back, for an even number of variables: two at a time are the real
/// and the imaginary part of one transform. It serves one thread.
/// </summary>
internal sealed class RowTransform(Grid grid, Spectrum[] spectra)
{
    private readonly FourierTransform fourier = FourierTransform.Of(grid.Columns);
    private readonly ComplexLanes[] pair = new ComplexLanes[grid.Columns];
    private readonly Vector<double>[] real = new Vector<double>[grid.Columns];
    private readonly Vector<double>[] imaginary = new Vector<double>[grid.Columns];
    private readonly int modes = Spectrum.Modes(grid);

    [MethodImpl(Strip.Kernel)]
    public void ToModes(StateRows state, int from, int to)
    {
        for (int row = from; row < to; row += Vector<double>.Count)
        {
            for (int variable = 0; variable < spectra.Length; variable += 2)
            {
                state.Bundle(variable, row, to).Read(real);
                state.Bundle(variable + 1, row, to).Read(imaginary);
                for (int i = 0; i < pair.Length; i++)
                {
                    pair[i] = new ComplexLanes(real[i], imaginary[i]);
                }

                fourier.Apply(pair);
                Separate(1, Complex.One, spectra[variable], row, to);
                Separate(-1, -Complex.ImaginaryOne, spectra[variable + 1], row, to);
            }
        }
    }

    [MethodImpl(Strip.Kernel)]
    public void ToCells(StateRows state, int from, int to)
    {
        for (int row = from; row < to; row += Vector<double>.Count)
        {
            for (int variable = 0; variable < spectra.Length; variable += 2)
            {
                Array.Clear(pair);
                Join(Complex.One, spectra[variable], row, to);
                Join(Complex.ImaginaryOne, spectra[variable + 1], row, to);
                fourier.Apply(pair);
                for (int i = 0; i < pair.Length; i++)
                {
                    real[i] = pair[i].Real;
                    imaginary[i] = pair[i].Imaginary;
                }

                state.Bundle(variable, row, to).Write(real);
                state.Bundle(variable + 1, row, to).Write(imaginary);
            }
        }
    }

    /// <summary>Of Z = A + iB, A(m) is (Z(m) + Z*(−m)) / 2, and B(m) is −i (Z(m) − Z*(−m)) / 2.</summary>
    [MethodImpl(Strip.Kernel)]
    private void Separate(double sign, Complex unit, Spectrum spectrum, int from, int to)
    {
        var factor = ComplexLanes.All(unit / (2.0 * pair.Length));
        for (int m = 0; m < modes; m++)
        {
            ComplexLanes mirror = pair[m == 0 ? 0 : pair.Length - m];
            ComplexLanes mode = factor * (pair[m] + new ComplexLanes(sign * mirror.Real, -sign * mirror.Imaginary));
            real[m] = mode.Real;
            imaginary[m] = mode.Imaginary;
        }

        spectrum.Real.Bundle(from, to).Write(real.AsSpan(0, modes));
        spectrum.Imaginary.Bundle(from, to).Write(imaginary.AsSpan(0, modes));
    }

    /// <summary>Adds mode m at −m, and its conjugate at m, so that the forward transform is the inverse one.</summary>
    [MethodImpl(Strip.Kernel)]
    private void Join(Complex unit, Spectrum spectrum, int from, int to)
    {
        spectrum.Real.Bundle(from, to).Read(real.AsSpan(0, modes));
        spectrum.Imaginary.Bundle(from, to).Read(imaginary.AsSpan(0, modes));
        var factor = ComplexLanes.All(unit);
        for (int m = 0; m < modes; m++)
        {
            pair[m] += factor * new ComplexLanes(real[m], -imaginary[m]);
            if (m > 0 && 2 * m < pair.Length)
            {
                pair[^m] += factor * new ComplexLanes(real[m], imaginary[m]);
            }
        }
    }
}
