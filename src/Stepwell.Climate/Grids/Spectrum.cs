using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Grids;

/// <summary>
/// One variable in Fourier modes along the rows. As it is real, the modes up to half the columns tell all.
/// </summary>
internal sealed class Spectrum(Grid grid)
{
    public Sheet Real { get; } = new(Modes(grid), grid.Rows);

    public Sheet Imaginary { get; } = new(Modes(grid), grid.Rows);

    /// <summary>
    /// A vector of modes from the given one on. What reaches past the last falls in the sheets' margin.
    /// </summary>
    public ComplexLanes this[int row, nint mode]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Real[row][mode], Imaginary[row][mode]);
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            Row real = Real[row], imaginary = Imaginary[row];
            real[mode] = value.Real;
            imaginary[mode] = value.Imaginary;
        }
    }

    public static int Modes(Grid grid) => (grid.Columns / 2) + 1;
}
