using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stepwell.Climate.Slice;

/// <summary>
/// An implicit step of advection and diffusion along a line of cells in each SIMD lane. The compact scheme B q' = D q
/// stands for the fifth-order differences of <see cref="Transport"/>, which leaves the tridiagonal (B + γ D) x = B b.
/// </summary>
internal sealed class TransportLine(int length)
{
    // For a wave of k radians a cell, D = i sin k + d (1 − cos k) and B = 1 − β (1 − cos k) − (d / 2) i sin k. These
    // β and d are a fit of D / B to Transport.Symbol over the short waves.
    private const double Spread = 0.28, Dissipation = 0.235;

    // Spares still, inviscid air a division by zero.
    private const double Tiny = 1e-100;

    private readonly Cell[] cells = new Cell[length];

    /// <summary>The Courant numbers for <see cref="Factor"/>, or b and then x for <see cref="Solve"/>.</summary>
    public Vector<double>[] Values { get; } = new Vector<double>[length];

    /// <summary>Factorises for the Courant numbers in <see cref="Values"/>.</summary>
    /// <param name="diffusionNumber">γ ν / Δx².</param>
    /// <param name="isHeld">
    /// Whether x is zero in the first cell and beyond the last, like w. Otherwise nothing passes the ends.
    /// </param>
    [MethodImpl(Grids.Strip.Kernel)]
    public void Factor(double diffusionNumber, bool isHeld = false)
    {
        Vector<double> one = Vector<double>.One, diffusion = new(diffusionNumber), lastUpper = default;
        var stiffness = new Vector<double>((4 * diffusionNumber) + Tiny);
        for (int i = 0; i < cells.Length; i++)
        {
            // B would distort diffusion, so it fades to 1 where that is the stronger.
            Vector<double> courant = Values[i], speed = Vector.Abs(courant), fade = one / (speed + stiffness);
            Vector<double> even = Spread / 2 * speed * fade, odd = Dissipation / 4 * courant * fade;
            Vector<double> damping = (Dissipation / 2 * speed) + diffusion;
            Vector<double> back = even + odd, ahead = even - odd;
            Vector<double> lower = i == 0 ? default : back - damping - (0.5 * courant);
            Vector<double> upper = i == cells.Length - 1 && !isHeld ? default : ahead - damping + (0.5 * courant);
            Vector<double> pivot = one - lower - upper - (lower * lastUpper);
            Vector<double> inversePivot = i == 0 && isHeld ? default : one / pivot;
            lastUpper = upper * inversePivot;
            cells[i] = new Cell(back, ahead, lower, inversePivot, lastUpper);
        }
    }

    [MethodImpl(Grids.Strip.Kernel)]
    public void Solve()
    {
        Vector<double>[] q = Values;
        Vector<double> before = q[0], x = default;
        for (int i = 0; i < q.Length; i++)
        {
            ref Cell cell = ref cells[i];
            Vector<double> here = q[i], after = q[Math.Min(i + 1, q.Length - 1)];
            Vector<double> given = here + (cell.Back * (before - here)) + (cell.Ahead * (after - here));
            q[i] = x = (given - (cell.Lower * x)) * cell.InversePivot;
            before = here;
        }

        for (int i = q.Length - 2; i >= 0; i--)
        {
            q[i] = x = q[i] - (cells[i].Upper * x);
        }
    }

    /// <summary>The neighbours' weights in B, and the factors of B + γ D.</summary>
    private readonly record struct Cell(
        Vector<double> Back, Vector<double> Ahead, Vector<double> Lower, Vector<double> InversePivot,
        Vector<double> Upper);
}
