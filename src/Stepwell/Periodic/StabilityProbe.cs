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
        var hessenberg = new double[MostDisturbances + 1, MostDisturbances];
        List<AlignedArray> basis = [FirstDirection()];
        double radius = 0;
        for (int k = 0, agreements = 0; k < Math.Min(MostDisturbances, space.GlobalLength) && agreements < 3; k++)
        {
            AlignedArray response = Respond(basis[k]);
            for (int j = 0; j <= k; j++)
            {
                hessenberg[j, k] = space.Dot(basis[j], response);
                space.AddScaled(-hessenberg[j, k], basis[j], response);
            }

            (double before, radius) = (radius, SpectralRadius.Of(hessenberg, k + 1));
            agreements = Math.Abs(radius - before) < Math.Max(0.02 * Math.Abs(1 - radius), 1e-6) ? agreements + 1 : 0;
            hessenberg[k + 1, k] = Normalize(response);
            basis.Add(response);
            if (hessenberg[k + 1, k] < 0.1 * Uncertainty / space.GlobalLength)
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
            direction[i] = IsDiscrete(i) ? 0 : 0.25 + Math.Sin((i + 1.0) * (i + 1.0));
        }

        Normalize(direction);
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

    private double Normalize(AlignedArray v)
    {
        double length = Math.Sqrt(space.Dot(v, v));
        space.Scale(length > 0 ? 1 / length : 0, v, v);
        return length;
    }
}
