using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate.Water;

/// <summary>A test case for shallow water, in SI units.</summary>
internal abstract record WaterCase(string Title, double Duration, double Width, double Length, double Depth)
{
    public abstract double LeastDepth { get; }

    /// <summary>A value that no state reaches unless the run has blown up.</summary>
    public abstract double Ceiling { get; }

    public virtual bool IsChannel => false;

    /// <summary>The greatest |u| + |v| that the run will see; 0 where the equations are linear.</summary>
    public virtual double Speed => 0;

    /// <summary>The β of divergence damping in a substep. Splitting needs it where there is advection.</summary>
    public virtual double Damping => 0;

    /// <summary>A step that resolves the flow on a grid of this spacing.</summary>
    public abstract double UsualStep(double dx);

    /// <summary>The initial state, and the later ones if they are known.</summary>
    public abstract (double Eta, double U, double V) At(double x, double y, double time);
}

/// <summary>The plane wave of the ocean test of Bishnu and others: two wavelengths each way.</summary>
internal sealed record InertiaGravityWave(double Depth)
    : WaterCase("Inertia-gravity wave", 36_000, 1e7, 1e7 * Math.Sqrt(3) / 2, Depth)
{
    public const double Height = 1;

    public override double LeastDepth => Height;

    public override double Ceiling => 10 * Math.Max(Height, Gain * Frequency * L);

    private double K => 4 * Math.PI / Width;

    private double L => 4 * Math.PI / Length;

    private double Frequency => Math.Sqrt((Coriolis * Coriolis) + (Gravity * Depth * ((K * K) + (L * L))));

    private double Gain => Height / (Depth * ((K * K) + (L * L)));

    /// <summary>The wave turns through half as much in a step as in a cell.</summary>
    public override double UsualStep(double dx) => Math.Min(K * dx / 2, 0.1) / Frequency;

    public override (double Eta, double U, double V) At(double x, double y, double time)
    {
        double omega = Frequency;
        (double sin, double cos) = Math.SinCos((K * x) + (L * y) - (omega * time));
        return (
            Height * cos,
            Gain * ((omega * K * cos) - (Coriolis * L * sin)),
            Gain * ((omega * L * cos) + (Coriolis * K * sin)));
    }
}

/// <summary>A Bickley jet, u = U sech²(y / L), in geostrophic balance but for a small bump in the surface.</summary>
internal sealed record UnstableJet(double Depth) : WaterCase("Unstable jet", 4 * 86_400, 7.5e6, 5e6, Depth)
{
    private const double CoreSpeed = 80, HalfWidth = 4e5, Bump = 30;

    public override double LeastDepth => 2000;

    public override double Ceiling => 5000;

    public override bool IsChannel => true;

    public override double Speed => 2 * CoreSpeed;

    public override double Damping => 0.1;

    public override double UsualStep(double dx) => Math.Min(dx / Speed, 1200);

    public override (double Eta, double U, double V) At(double x, double y, double time)
    {
        double across = (y - (Length / 2)) / HalfWidth, along = (x - (Width / 2)) / HalfWidth, tanh = Math.Tanh(across);
        double bump = Bump * Math.Exp(-(along * along) - (across * across));
        return (bump - (Coriolis * CoreSpeed * HalfWidth / Gravity * tanh), CoreSpeed * (1 - (tanh * tanh)), 0);
    }
}
