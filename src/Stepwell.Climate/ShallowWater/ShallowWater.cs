using Stepwell.Climate.Flow;
using Stepwell.Climate.Grids;
using Stepwell.Climate.Water;
using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate;

/// <summary>Rotating shallow water on a planar C grid, with f = 10⁻⁴ per second and a flat bottom.</summary>
public sealed class ShallowWater : FlowModel
{
    private readonly WaterCase setup;
    private readonly Basin basin;

    internal ShallowWater(WaterCase setup, double dx, int? threads)
        : base(
            setup.Title,
            setup.Duration,
            new Grid(new("x", 0, setup.Width, dx), new("y", 0, setup.Length, dx), Names, threads))
    {
        if (!(setup.Depth >= setup.LeastDepth && double.IsFinite(setup.Depth)))
        {
            throw new ArgumentException(FormattableString.Invariant(
                $"The depth must be at least {setup.LeastDepth} m for this case, not {setup.Depth}."));
        }

        (this.setup, basin) = (setup, new Basin(Grid, setup.Depth, setup.IsChannel));
    }

    /// <inheritdoc/>
    public override bool HasExactSolution => setup is InertiaGravityWave;

    internal override double UsualStep => setup.UsualStep(X.Spacing);

    internal override double SubstepLimit => 2 / (Frequencies.ImplicitWaves * Math.Sqrt(1 + (2 * setup.Damping)));

    internal override Frequencies Frequencies => new(
        Advection: setup.Speed / X.Spacing,
        Diffusion: 0,
        ExplicitWaves: Coriolis,
        ImplicitWaves: 2 * basin.WaveSpeed * double.Hypot(1 / X.Spacing, 1 / Y.Spacing));

    internal override string FastWaves => FormattableString.Invariant($"gravity waves of {basin.WaveSpeed:G3} m/s");

    internal override Frequencies SlowFrequencies => Frequencies with { ImplicitWaves = 0 };

    internal override double Resolution => 1e-7 * Ceiling;

    internal override double Ceiling => setup.Ceiling;

    private Terms SlowTerms => setup.Speed == 0 ? Terms.Rotation : Terms.Rotation | Terms.Advection;

    /// <summary>
    /// A linear inertia-gravity wave, 1 m high, on a periodic plane of 10,000 km by 8,660 km, for 10 hours.
    /// </summary>
    /// <param name="dx">The width of a cell in metres.</param>
    /// <param name="depth">The mean depth in metres.</param>
    /// <param name="threads">The number of threads. By default as many as the grid can keep busy.</param>
    public static ShallowWater Wave(double dx = 50e3, double depth = 1000, int? threads = null) =>
        new(new InertiaGravityWave(depth), dx, threads);

    /// <summary>An unstable jet of 80 m/s in a channel of 7,500 km by 5,000 km, which rolls up within 4 days.</summary>
    /// <inheritdoc cref="Wave" path="/param"/>
    public static ShallowWater Jet(double dx = 50e3, double depth = 10_000, int? threads = null) =>
        new(new UnstableJet(depth), dx, threads);

    /// <summary>
    /// The largest error of η as a share of the wave's height; null for a case with no exact solution.
    /// </summary>
    /// <param name="time">The time of the state.</param>
    /// <param name="state">A state of this model.</param>
    public double? Error(double time, ReadOnlySpan<double> state)
    {
        double[] y = Checked(state);
        return ExactState(time) is { } exact
            ? Grid.Map((i, j) => Math.Abs(At(y, Eta, i, j) - At(exact, Eta, i, j))).Max() / InertiaGravityWave.Height
            : null;
    }

    /// <inheritdoc/>
    public override IReadOnlyList<FlowField> Fields(ReadOnlySpan<double> state)
    {
        double[] y = Checked(state);
        double Curl(int i, int j) => ((At(y, V, i, j) - At(y, V, i - 1, j)) / X.Spacing)
            - (basin.Openness(j % Y.Cells) * (At(y, U, i, j) - At(y, U, i, j - 1)) / Y.Spacing);

        return
        [
            new("eta", "surface height", "m", "sea_surface_height_above_mean_sea_level",
                Grid.Map((i, j) => At(y, Eta, i, j))),
            new("u", "velocity along x", "m s-1", "sea_water_x_velocity",
                Grid.Map((i, j) => (At(y, U, i, j) + At(y, U, i + 1, j)) / 2)),
            new("v", "velocity along y", "m s-1", "sea_water_y_velocity",
                Grid.Map((i, j) => (At(y, V, i, j) + At(y, V, i, j + 1)) / 2)),
            new("vorticity", "relative vorticity", "s-1", null,
                Grid.Map((i, j) => (Curl(i, j) + Curl(i + 1, j) + Curl(i, j + 1) + Curl(i + 1, j + 1)) / 4)),
        ];
    }

    internal override double[] InitialState() => StateAt(0);

    internal override double[]? ExactState(double time) => HasExactSolution ? StateAt(time) : null;

    internal override OdeProblem Whole(double[] state) => new(state, Tendency(Terms.GravityWaves | SlowTerms))
    {
        IsLinear = SlowTerms == Terms.Rotation,
        Preconditioner = () => new HelmholtzSolver(basin, isExact: false),
    };

    internal override OdeProblem SplitForImplicit(double[] state) =>
        OdeProblem.Split(Waves(state), Tendency(SlowTerms));

    internal override OdeProblem SplitForSubsteps(double[] state, Method method) =>
        OdeProblem.Split(Waves(state), Tendency(SlowTerms), () => new WaveSubstep(basin, setup.Damping).Take);

    internal override double Mass(double[] y) => Total((i, j) => At(y, Eta, i, j)) + (basin.Depth * X.Cells * Y.Cells);

    /// <summary>Kinetic and available potential energy, in the form that the grid's equations conserve.</summary>
    internal override double Energy(double[] y) => Total((i, j) =>
    {
        double Square(int variable, int column, int row) => At(y, variable, column, row) * At(y, variable, column, row);

        double depth = basin.Depth + (SlowTerms == Terms.Rotation ? 0 : At(y, Eta, i, j));
        double kinetic = (Square(U, i, j) + Square(U, i + 1, j) + Square(V, i, j) + Square(V, i, j + 1)) / 4;
        return (depth * kinetic) + (Gravity * Square(Eta, i, j) / 2);
    });

    private OdeProblem Waves(double[] state) => new(state, Tendency(Terms.GravityWaves))
    {
        IsLinear = true,
        Preconditioner = () => new HelmholtzSolver(basin, isExact: true),
    };

    private RightSide Tendency(Terms terms) => new WaterTendency(basin, terms).Evaluate;

    private double At(double[] y, int variable, int i, int j) => y[Grid.Index(variable, i, j)];

    private double[] StateAt(double time) => Grid.State((variable, i, j) => variable switch
    {
        Eta => setup.At(X.Centre(i), Y.Centre(j), time).Eta,
        U => setup.At(X.Face(i), Y.Centre(j), time).U,
        _ => basin.Openness(j) * setup.At(X.Centre(i), Y.Face(j), time).V,
    });
}
