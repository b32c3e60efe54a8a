using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Finds a growing mode among more states than <see cref="GrowingModes"/> can take. A mode that a step begins to damp
/// stands out in that step's error, and has |λ| near its shift σ. So Arnoldi's method finds it in a few solves, from
/// that error and with P = σ (σ M − J)⁻¹ M, whose eigenvalues are p = σ / (σ − λ).
/// </summary>
internal sealed class KrylovModes
{
    // The Ritz values are looked at after every so many solves, up to the second number.
    private const int SolvesPerLook = 4, MostSolves = 20;

    // A rate is believed once a larger basis changes it by less than this share.
    private const double Agreement = 0.2;

    // With less than this share of a solution new, the Krylov space is exhausted.
    private const double Exhausted = 1e-7;

    // In tolerances: the size of what is solved for, of which an iterative solver leaves about a hundredth of one.
    private const double SolvedSize = 1e3;

    // The step before was at most ten times shorter, and did not damp the mode. So |λ| is within this many shifts.
    private const double MostOverShift = 100;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly AlignedArray[] basis;
    private readonly AlignedArray units, scratch;
    private readonly Arnoldi arnoldi;
    private readonly SmallPencil pencil = new(MostSolves);

    public KrylovModes(OdeSystem system)
    {
        (context, mass) = (system.Context, system.Mass);
        basis = AlignedArray.Many(MostSolves + 1, context.Size);
        (units, scratch) = (context.NewVector(), context.NewVector());
        arnoldi = new Arnoldi(context.Space, basis[0], MostSolves);
    }

    /// <summary>
    /// What grows in an implicit step's error, or else in its motion, as far as it lies in some states.
    /// </summary>
    /// <returns>Null if an iterative solver fails.</returns>
    public Growth? Find(AttemptedStep step, ReadOnlySpan<bool> isChosen, bool hasError)
    {
        AlignedArray error = step.Error;
        for (int i = 0; i < units.Length; i++)
        {
            units[i] = context.Scale.Absolute[i] + (context.Scale.Relative * Math.Abs(context.End[i]));
            double start = hasError ? error[i] : context.End[i] - context.Start[i];
            basis[0][i] = isChosen[i] ? start / units[i] : 0;
        }

        arnoldi.Restart(basis[0]);
        double lastRate = 0;
        for (int solves = 1; solves <= MostSolves && arnoldi.Remainder > 0; solves++)
        {
            double length = Apply(step, basis[solves - 1], basis[solves]);
            if (!double.IsFinite(length))
            {
                return null;
            }

            arnoldi.Extend(basis[solves]);
            bool isExact = !(arnoldi.Remainder > Exhausted * length);
            if (isExact || solves % SolvesPerLook == 0)
            {
                Growth growth = OfRitzValues(step);
                if (isExact || growth.Rate == 0 || Math.Abs(growth.Rate - lastRate) < Agreement * growth.Rate)
                {
                    return growth;
                }

                lastRate = growth.Rate;
            }
        }

        // Ritz values that never settle come from a matrix far from normal, whose disturbances grow only for a while.
        return default(Growth);
    }

    /// <summary>P x, with each state in units of its tolerance. Returns its length, or NaN if there is none.</summary>
    private double Apply(AttemptedStep step, AlignedArray x, AlignedArray result)
    {
        for (int i = 0; i < units.Length; i++)
        {
            scratch[i] = x[i] * units[i];
        }

        double size = SolvedSize / context.Norm(scratch);
        context.Space.Scale(size * step.Matrix!.Shift, mass.Times(scratch, result), result);
        bool isSolved = step.TrySolve(result);
        for (int i = 0; i < units.Length; i++)
        {
            result[i] /= size * units[i];
        }

        return isSolved ? Math.Sqrt(context.Space.Dot(result, result)) : double.NaN;
    }

    /// <summary>With the Hessenberg matrix H in place of P, the λ are those of the pencil (σ (H − I), H).</summary>
    private Growth OfRitzValues(AttemptedStep step)
    {
        double shift = Math.Abs(step.Matrix!.Shift);
        pencil.Clear(arnoldi.Dimension);
        for (int row = 0; row < arnoldi.Dimension; row++)
        {
            for (int column = 0; column < arnoldi.Dimension; column++)
            {
                pencil.M(row, column) = arnoldi.Hessenberg[row, column];
                pencil.J(row, column) = shift * (arnoldi.Hessenberg[row, column] - (row == column ? 1 : 0));
            }
        }

        Growth growth = default;
        foreach (Complex value in pencil.Beyond(Growth.LeastRate(step), shift))
        {
            growth = value.Magnitude < MostOverShift * shift ? growth.With(value) : growth;
        }

        return growth;
    }
}
