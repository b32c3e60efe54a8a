using System.Numerics;
using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Slice;

/// <summary>
/// Solves (I − γ J) x = b exactly, where J is the derivative of the inviscid equations at the background in a uniform
/// wind. That is the same in every column, so a transform along x leaves <see cref="SoundModes"/> that stand alone.
/// </summary>
internal sealed class SoundSolver
{
    private readonly int columns;
    private readonly SoundModes[] bands;
    private readonly Action toModes, solveModes, toCells;
    private double step = double.NaN;
    private StateRows x;

    public SoundSolver(Grid grid, Background air, double wind)
    {
        columns = grid.Columns;
        Spectrum[] spectra = [.. Enumerable.Range(0, Variables.Count).Select(_ => new Spectrum(grid))];
        RowTransform[] transforms = grid.ForEachThread(() => new RowTransform(grid, spectra));
        bands =
        [
            .. Enumerable.Range(0, Spectrum.Modes(grid)).Chunk(Vector<double>.Count)
                .Select(modes => new SoundModes(grid, air, wind, modes[0])),
        ];
        toModes = grid.OverRows((thread, from, to) => transforms[thread].ToModes(x, from, to));
        toCells = grid.OverRows((thread, from, to) => transforms[thread].ToCells(x, from, to));
        solveModes = grid.Over(bands.Length, (_, from, to) =>
        {
            foreach (SoundModes band in bands.AsSpan(from..to))
            {
                band.Solve(spectra);
            }
        });
    }

    public void Factor(double gamma)
    {
        if (gamma != step)
        {
            step = gamma;
            foreach (SoundModes band in bands)
            {
                band.Factor(gamma);
            }
        }
    }

    /// <summary>Overwrites b with x. On the ground, ρw is zero in both.</summary>
    public void Solve(StateRows b)
    {
        x = b;
        toModes();
        solveModes();
        toCells();

        // The transform leaves there a trace of the rounding in its partner.
        x[Variables.RhoW, 0].Cells(columns).Clear();
    }
}
