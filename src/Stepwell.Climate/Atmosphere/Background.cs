namespace Stepwell.Climate.Slice;

/// <summary>
/// Dry air at rest in hydrostatic balance, level by level. The model's variables are departures from it, so that
/// this state has no tendency at all.
/// </summary>
internal sealed class Background
{
    public const double Gravity = 9.81, Cp = 1004, GasConstant = 287, Gamma = Cp / (Cp - GasConstant);

    private const double GroundPressure = 1e5, GroundTheta = 300;

    /// <param name="z">The levels.</param>
    /// <param name="frequency">The buoyancy frequency N; 0 for a neutral atmosphere.</param>
    public Background(GridAxis z, double frequency)
    {
        double stability = frequency * frequency / Gravity;
        double ThetaAt(double height) => GroundTheta * Math.Exp(stability * height);

        double ExnerAt(double height) => 1 - (Gravity / (Cp * GroundTheta)
            * (stability == 0 ? height : (1 - Math.Exp(-stability * height)) / stability));

        double[] Levels(Func<int, double> valueAt) => [.. Enumerable.Range(0, z.Cells).Select(valueAt)];

        Theta = Levels(k => ThetaAt(z.Centre(k)));
        Exner = Levels(k => ExnerAt(z.Centre(k)));
        Pressure = Levels(k => GroundPressure * Math.Pow(Exner[k], Cp / GasConstant));
        Density = Levels(k => Pressure[k] / (GasConstant * Exner[k] * Theta[k]));
        Stiffness = Levels(k => Gamma * GasConstant * Exner[k]);
        FaceTheta = [.. Levels(k => ThetaAt(z.Face(k))), 0];
        SoundSpeed = Math.Sqrt(Gamma * GasConstant * GroundTheta);
    }

    public double[] Theta { get; }

    /// <summary>θ at the bottom of each level; then 0, since nothing is carried through the lid.</summary>
    public double[] FaceTheta { get; }

    public double[] Exner { get; }

    public double[] Pressure { get; }

    public double[] Density { get; }

    /// <summary>∂p/∂(ρθ).</summary>
    public double[] Stiffness { get; }

    /// <summary>At the ground, where it is greatest.</summary>
    public double SoundSpeed { get; }

    /// <summary>The density at the bottom of a level; that of the nearest level at the ground and the lid.</summary>
    public double FaceDensity(int k) => (Density[Math.Max(k - 1, 0)] + Density[Math.Min(k, Density.Length - 1)]) / 2;
}
