using Stepwell.Climate.Flow;
using Stepwell.Climate.Grids;
using Stepwell.Climate.Slice;
using static Stepwell.Climate.Slice.Variables;

namespace Stepwell.Climate;

/// <summary>
/// A dry, compressible, non-hydrostatic slice of the atmosphere: flux form on a C grid, periodic in x, between a
/// rigid ground and lid.
/// </summary>
public sealed class Atmosphere : FlowModel
{
    private readonly Background air;
    private readonly AtmosphereCase setup;

    internal Atmosphere(AtmosphereCase setup, double dx, double dz, int? threads)
        : base(
            setup.Title,
            setup.Duration,
            new Grid(new("x", setup.West, setup.Width, dx), new("z", 0, setup.Height, dz), Names, threads))
    {
        (this.setup, air) = (setup, new Background(Y, setup.BuoyancyFrequency));
    }

    internal override double UsualStep => setup.UsualStep(X.Spacing, Y.Spacing);

    internal override double SubstepLimit =>
        X.Spacing / (air.SoundSpeed * Math.Sqrt(1 + (2 * AcousticSubstep.Damping)));

    internal override Frequencies Frequencies => new(
        Advection: Transport.FastestTurn * ((setup.Speed.U / X.Spacing) + (setup.Speed.W / Y.Spacing)),
        Diffusion: 4 * setup.Viscosity * ((1 / (X.Spacing * X.Spacing)) + (1 / (Y.Spacing * Y.Spacing))),
        ExplicitWaves: 2 * air.SoundSpeed / X.Spacing,
        ImplicitWaves: 2 * air.SoundSpeed / Y.Spacing);

    internal override Frequencies SlowFrequencies => Frequencies with { ExplicitWaves = 0, ImplicitWaves = 0 };

    internal override string FastWaves => FormattableString.Invariant($"sound waves of {air.SoundSpeed:F0} m/s");

    internal override double Resolution => 1e-6;

    // A momentum of this size would be supersonic.
    internal override double Ceiling => 400;

    /// <summary>The non-hydrostatic gravity wave of Skamarock and Klemp (1994): 300 km by 10 km, for 3000 s.</summary>
    /// <param name="dx">The width of a cell in metres.</param>
    /// <param name="dz">The height of a cell in metres.</param>
    /// <param name="threads">The number of threads. By default as many as the grid can keep busy.</param>
    public static Atmosphere GravityWave(double dx = 1000, double dz = 250, int? threads = null) =>
        new(AtmosphereCase.GravityWave, dx, dz, threads);

    /// <summary>The density current of Straka and others (1993): 51.2 km by 6.4 km, for 900 s.</summary>
    /// <inheritdoc cref="GravityWave" path="/param"/>
    public static Atmosphere DensityCurrent(double dx = 100, double dz = 100, int? threads = null) =>
        new(AtmosphereCase.DensityCurrent, dx, dz, threads);

    /// <summary>θ' in kelvin at the cell centres, row after row from the ground up.</summary>
    /// <param name="state">A state of this model.</param>
    public double[] Theta(ReadOnlySpan<double> state) => ThetaOf(Checked(state));

    /// <summary>The largest x at which θ' is −1 K on the lowest level; null while there is none.</summary>
    /// <param name="state">A state of this model.</param>
    public double? Front(ReadOnlySpan<double> state)
    {
        const double Edge = -1;
        double[] theta = Theta(state);
        int i = Array.FindLastIndex(theta, X.Cells - 1, value => value <= Edge);
        return i < 0 || i == X.Cells - 1
            ? null
            : X.Centre(i) + (X.Spacing * (Edge - theta[i]) / (theta[i + 1] - theta[i]));
    }

    /// <inheritdoc/>
    public override IReadOnlyList<FlowField> Fields(ReadOnlySpan<double> state)
    {
        double[] y = Checked(state), pressure = Grid.Map((i, k) => Pressure(y, i, k) - air.Pressure[k]);
        double[] Wind(int momentum) => Grid.Map((i, k) => Centred(y, momentum, i, k) / Density(y, i, k));

        return
        [
            new("theta_prime", "potential temperature perturbation", "K", null, ThetaOf(y)),
            new("u", "horizontal wind", "m s-1", "x_wind", Wind(RhoU)),
            new("w", "vertical wind", "m s-1", "upward_air_velocity", Wind(RhoW)),
            new("p_prime", "pressure perturbation", "Pa", null, pressure),
        ];
    }

    /// <summary>The pressure is undisturbed, and so is ρθ: the anomaly is all in the density.</summary>
    internal override double[] InitialState()
    {
        double Anomaly(int i, int k)
        {
            double theta = setup.Theta(X.Centre((i + X.Cells) % X.Cells), Y.Centre(k), air.Exner[k]);
            return -air.Density[k] * theta / (air.Theta[k] + theta);
        }

        return Grid.State((variable, i, k) => variable switch
        {
            Rho => Anomaly(i, k),
            RhoU => setup.Wind * (air.Density[k] + ((Anomaly(i - 1, k) + Anomaly(i, k)) / 2)),
            _ => 0,
        });
    }

    internal override OdeProblem Whole(double[] state) => new(state, Explicit(1, 1))
    {
        Preconditioner = () => new SlicePreconditioner(Grid, air, setup, Explicit(1, 1)),
    };

    internal override OdeProblem SplitForImplicit(double[] state) => OdeProblem.Split(
        new OdeProblem(state, new FastTendency(Grid, air, isVerticalOnly: true).Evaluate)
        {
            IsLinear = true,
            Preconditioner = () => new ColumnSolver(Grid, air),
        },
        slow: Explicit(1, 0));

    internal override OdeProblem SplitForSubsteps(double[] state, Method method) => OdeProblem.Split(
        new OdeProblem(state, new FastTendency(Grid, air, isVerticalOnly: false).Evaluate) { IsLinear = true },
        slow: Explicit(0, 0),
        () => new AcousticSubstep(Grid, air, offCentres: !setup.IsNearlyLinear || method is MultirateMethod).Take);

    internal override double Mass(double[] y) =>
        Total((i, k) => y[Grid.Index(Rho, i, k)]) + (X.Cells * air.Density.Sum());

    /// <summary>Kinetic, potential and internal.</summary>
    internal override double Energy(double[] y) => Total((i, k) =>
    {
        double along = Centred(y, RhoU, i, k), up = Centred(y, RhoW, i, k), density = Density(y, i, k);
        return (((along * along) + (up * up)) / (2 * density)) + (density * Background.Gravity * Y.Centre(k))
            + (Pressure(y, i, k) / (Background.Gamma - 1));
    });

    private RightSide Explicit(double horizontalSound, double verticalSound) =>
        new Tendency(Grid, air, setup.Viscosity, (horizontalSound, verticalSound)).Evaluate;

    private double[] ThetaOf(double[] y) => Grid.Map((i, k) =>
        (y[Grid.Index(RhoTheta, i, k)] - (air.Theta[k] * y[Grid.Index(Rho, i, k)])) / Density(y, i, k));

    private double Density(double[] y, int i, int k) => air.Density[k] + y[Grid.Index(Rho, i, k)];

    private double Pressure(double[] y, int i, int k) =>
        air.Pressure[k] * Math.Pow(
            1 + (y[Grid.Index(RhoTheta, i, k)] / (air.Density[k] * air.Theta[k])), Background.Gamma);

    private double Centred(double[] y, int momentum, int i, int k)
    {
        int farFace = momentum == RhoU ? Grid.Index(RhoU, i + 1, k) : Grid.Index(RhoW, i, k + 1);
        return (y[Grid.Index(momentum, i, k)] + y[farFace]) / 2;
    }
}
