using System.Numerics;
using Stepwell.LinearAlgebra;

namespace Stepwell.Steppers.Multistep;

/// <summary>A multistep method as y1 = Σ Values[j] y(t − j h) + h Σ Slopes[j] y'(t − j h) + h·Leading·y1'.</summary>
internal sealed class MultistepFormula
{
    private readonly MultistepMethod method;

    public MultistepFormula(MultistepMethod method)
    {
        this.method = method;
        (double[] alpha, double[] beta) = (method.AlphaValues, method.BetaValues);
        (Values, Slopes, Leading) = (new double[method.Steps], new double[method.Steps], beta[^1] / alpha[^1]);
        for (int j = 0; j < method.Steps; j++)
        {
            (Values[j], Slopes[j]) = (-alpha[^(j + 2)] / alpha[^1], beta[^(j + 2)] / alpha[^1]);
        }

        // The filter is a small correction to leapfrog, with an error that is estimated apart.
        Order = method.Filter is null ? method.Order : 2;
    }

    public double[] Values { get; }

    public double[] Slopes { get; }

    public double Leading { get; }

    public int Steps => Values.Length;

    public int Order { get; }

    public bool UsesSlopes => Array.Exists(Slopes, weight => weight != 0);

    /// <summary>Whether a disturbance of one value dies away under y' = 0. In leapfrog it does not.</summary>
    public bool DampsParasiticModes()
    {
        const int Rounds = 20;
        const double Remnant = 0.01;
        double[] past = [1, .. new double[Steps - 1]];
        for (int step = 0; step < Rounds * Steps; step++)
        {
            past = [SmallMatrix.Dot(Values, past), .. past[..^1]];
        }

        return Array.TrueForAll(past, value => Math.Abs(value - past[0]) < Remnant);
    }

    /// <summary>
    /// The C of the error C h^(p+1) y^(p+1) that a step adds in the long run (Solving ODEs I, III.2).
    /// </summary>
    public double ErrorConstant()
    {
        double sum = 0, factorial = 1;
        for (int j = 0; j <= Steps; j++)
        {
            sum += Math.Pow(j, Order) * ((method.AlphaValues[j] * j) - ((Order + 1) * method.BetaValues[j]));
        }

        for (int k = 2; k <= Order + 1; k++)
        {
            factorial *= k;
        }

        return Math.Abs(sum / (factorial * method.BetaValues.Sum()));
    }

    /// <summary>
    /// The |h λ| at which an explicit formula is unstable: where a root passes −1 on the real axis, or, if it is never
    /// stable there, the farthest point z = ρ(ζ) / σ(ζ) with |ζ| = 1.
    /// </summary>
    public double StabilityLimit()
    {
        double Locus(double angle)
        {
            Complex rho = 0, sigma = 0;
            for (int j = 0; j <= Steps; j++)
            {
                Complex power = Complex.FromPolarCoordinates(1, j * angle);
                (rho, sigma) = (rho + (method.AlphaValues[j] * power), sigma + (method.BetaValues[j] * power));
            }

            return rho.Magnitude / sigma.Magnitude;
        }

        const double Zero = 1e-9;
        const int Angles = 32;
        double real = Locus(Math.PI);
        return real is > Zero and < 1 / Zero
            ? real
            : Enumerable.Range(1, Angles - 1).Max(k => Locus(k * Math.PI / Angles));
    }

    /// <summary>
    /// A one-step method whose order, and for an implicit one whose stage order, is up to this formula's.
    /// </summary>
    public Method Starter(bool isFixedStep) => Method.Named((method.IsExplicit, Order) switch
    {
        (true, > 4) => "vern7",
        (true, _) => isFixedStep ? "rk4" : "tsit5",
        (false, > 5) => "radau13",
        (false, > 3) => "radau9",
        (false, <= 2) when isFixedStep => "radau3",
        _ => "radau5",
    });
}
