using Stepwell.LinearAlgebra;

namespace Stepwell.Steppers.Rosenbrock;

/// <summary>The weights in y(t + θh) = y0 + Σ U_i (θ M_i + θ (1 − θ)(H[0][i] + θ H[1][i] + …)).</summary>
internal sealed class RosenbrockInterpolant(RosenbrockMethod method)
{
    private readonly double[][] h = method.DenseH ?? Quadratic(method);

    public int Degree => h.Length + 1;

    public void Weights(double theta, Span<double> weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double bend = 0;
            for (int k = h.Length - 1; k >= 0; k--)
            {
                bend = (bend * theta) + h[k][i];
            }

            weights[i] = theta * (method.M[i] + ((1 - theta) * bend));
        }
    }

    /// <summary>
    /// For a table that has none: U_i = first_i h y' + second_i h² y'' / 2, with stiff_i for second_i as h λ → ∞.
    /// </summary>
    private static double[][] Quadratic(RosenbrockMethod method)
    {
        int stages = method.M.Length;
        double[] first = new double[stages], second = new double[stages], stiff = new double[stages];
        for (int i = 0; i < stages; i++)
        {
            (double[] a, double[] c) = (method.StageA[i], method.StageC[i]);
            first[i] = method.Gamma * (1 + SmallMatrix.Dot(c, first));
            second[i] = method.Gamma * ((2 * (first[i] + SmallMatrix.Dot(a, first))) + SmallMatrix.Dot(c, second));
            stiff[i] = (method.C[i] * method.C[i]) - SmallMatrix.Dot(a, stiff);
        }

        var interpolant = new BoundedInterpolant(stages, 2);
        interpolant.TryMeet(1, first);
        interpolant.TryMeet(2, second);
        interpolant.TryMeet(2, stiff);
        return SmallMatrix.Create(1, stages, (_, stage) => interpolant.Weight(stage, 0));
    }
}
