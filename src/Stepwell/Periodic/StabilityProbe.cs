using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Periodic;

/// <summary>
/// Finds the largest Floquet multiplier of a cycle by Arnoldi's method, with one disturbed period for each product.
/// The search alone cannot tell: it sees only the disturbances that it happened to start with.
/// </summary>
internal sealed class StabilityProbe(PeriodMap map)
{
    private const int MostDisturbances = 24;

    // The estimate stands once this many in a row have changed it by less than a share of its distance from 1.
    private const int AgreementsNeeded = 3;
    private const double AgreedShare = 0.02, AgreedChange = 1e-6;

    // The slowest modes are mostly smooth, so the first direction has a mean.
    private const double SmoothPart = 0.125;

    private readonly VectorSpace space = map.Space;
    private readonly AlignedArray scale = map.NewVector(), centre = map.NewVector(), start = map.NewVector();
    private readonly AlignedArray centreEnd = map.NewVector();

    public int Periods { get; private set; }

    /// <summary>Within this of 1, a multiplier cannot be told from 1.</summary>
    public double Uncertainty => map.IsAffine ? 1e-4 : Math.Max(2e-3, 10 * map.Largest(map.Noise, scale));

    /// <summary>
    /// The largest modulus of a multiplier of the cycle that goes from one of these states to the other.
    /// </summary>
    public double Measure(AlignedArray cycleStart, AlignedArray cycleEnd)
    {
        Prepare(cycleStart, cycleEnd);
        var arnoldi = new Arnoldi(space, FirstDirection(), MostDisturbances);
        double radius = 0;
        int agreements = 0;
        while (arnoldi.Dimension < Math.Min(MostDisturbances, space.GlobalLength) && agreements < AgreementsNeeded)
        {
            arnoldi.Extend(Respond(arnoldi.Basis[^1]));
            (double before, radius) = (radius, SpectralRadius.Of(arnoldi.Hessenberg, arnoldi.Dimension));
            bool agrees = Math.Abs(radius - before) < Math.Max(AgreedShare * Math.Abs(1 - radius), AgreedChange);
            agreements = agrees ? agreements + 1 : 0;
            if (arnoldi.Remainder < 0.1 * Uncertainty / space.GlobalLength)
            {
                break;
            }
        }

        return radius;
    }

    /// <summary>Chooses disturbances that are large next to the noise, and small next to the state.</summary>
    private void Prepare(AlignedArray cycleStart, AlignedArray cycleEnd)
    {
        for (int i = 0; i < scale.Length; i++)
        {
            double balanced = Math.Max(Math.Sqrt(map.Noise[i]) * Math.Sqrt(map.Size[i]), 1e3 * map.Noise[i]);
            scale[i] = map.IsAffine ? Math.Max(map.Size[i], 1e8 * map.Noise[i]) : balanced;
        }

        space.Copy(cycleStart, centre);
        space.Copy(cycleEnd, centreEnd);
        foreach (int state in map.Problem.NonNegative)
        {
            centre[state] = Math.Max(centre[state], scale[state]);
        }

        if (!space.All(centre.Span.SequenceEqual(cycleStart)))
        {
            map.Integrate(centre, centreEnd);
            Periods++;
        }
    }

    /// <summary>A whole number in a model with events is a mode or a count, which cannot be slightly off.</summary>
    private bool IsDiscrete(int state) => double.IsInteger(centre[state]) && map.Size[state] >= 1 && map.HasEvents;

    /// <summary>Irregular, so that no symmetry hides a mode from it.</summary>
    private AlignedArray FirstDirection()
    {
        AlignedArray direction = map.NewVector();
        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] = IsDiscrete(i) ? 0 : SmoothPart + IrregularVector.Centred(i);
        }

        return direction;
    }

    private AlignedArray Respond(AlignedArray direction)
    {
        AlignedArray response = map.NewVector();
        for (int i = 0; i < start.Length; i++)
        {
            start[i] = centre[i] + (scale[i] * Math.Clamp(direction[i], -1, 1));
        }

        map.Integrate(start, response);
        Periods++;
        for (int i = 0; i < response.Length; i++)
        {
            response[i] = IsDiscrete(i) ? 0 : (response[i] - centreEnd[i]) / scale[i];
        }

        return response;
    }
}
