namespace Stepwell.Climate.EnergyBalance;

/// <summary>The model on its grid: C dT/dt = F(t) + J T, with F = (1 − albedo) S − A and J = L − B.</summary>
internal sealed class HeatEquation
{
    /// <summary>B, the rise of outgoing radiation with temperature, in W m⁻² K⁻¹.</summary>
    private const double Feedback = 2.15;

    private readonly EnergyBalanceModel model;
    private readonly Diffusion? diffusion;

    // 1 − albedo at each point; at the mean level, each row's part of its area mean.
    private readonly double[] absorbed;
    private double emission;

    public HeatEquation(EnergyBalanceModel model)
    {
        this.model = model;
        SphereGrid grid = Grid = new SphereGrid(model.Geography);
        double[] capacity = grid.Tabulate((surface, _) => Materials.HeatCapacity(surface));
        double[] coalbedo = grid.Tabulate((surface, row) => 1 - Materials.Albedo(surface, grid.SinLatitude[row]));
        Capacity = IsMean ? [grid.Mean(capacity)] : capacity;
        absorbed =
            IsMean ? [.. Enumerable.Range(0, grid.Rows).Select(row => grid.RowIntegral(coalbedo, row))] : coalbedo;
        diffusion = model.Level == EnergyBalanceLevel.Diffusive ? new Diffusion(grid) : null;
        SetCo2(model.Co2);
    }

    public SphereGrid Grid { get; }

    public bool IsMean => model.Level == EnergyBalanceLevel.Mean;

    public double[] Capacity { get; }

    public int Size => Capacity.Length;

    public string[] Names => field ??= IsMean ? ["T"] : Grid.Names();

    /// <summary>Sets A, the outgoing radiation at 0 °C.</summary>
    public void SetCo2(double ppm) => emission = 210.3 - (5.35 * Math.Log(ppm / 315));

    public OdeProblem ToProblem() => new(new double[Size], Evaluate)
    {
        StateNames = Names,
        Mass = MassMatrix.Diagonal(Capacity),
        Sparsity = new SparsityPattern(Size, Entries()),
        Jacobian = FillJacobian,
        IsLinear = true,
    };

    public double Mean(ReadOnlySpan<double> temperature) => IsMean ? temperature[0] : Grid.Mean(temperature);

    /// <summary>−J's diagonal over C: how fast a point would relax if its neighbours stood still, per year.</summary>
    public double OwnRate(int point) => (Feedback + TotalCoupling(point)) / Capacity[point];

    /// <summary>The rate at which a disturbance fades, −C⁻¹ J times it.</summary>
    public void Decay(ReadOnlySpan<double> disturbance, Span<double> result)
    {
        result.Clear();
        AddResponse(disturbance, result);
        for (int point = 0; point < result.Length; point++)
        {
            result[point] /= -Capacity[point];
        }
    }

    private void Evaluate(double t, ReadOnlySpan<double> temperature, Span<double> heating)
    {
        Force(t, heating);
        AddResponse(temperature, heating);
    }

    private void Force(double t, Span<double> heating)
    {
        Orbit.Sun sun = model.Orbit.SunAt(t);
        heating.Fill(-emission);
        for (int row = 0; row < Grid.Rows; row++)
        {
            double sunlight = model.SolarConstant * sun.DailyMean(Grid.SinLatitude[row], Grid.CosLatitude[row]);
            (Range shares, Range points) = IsMean ? (row..(row + 1), ..) : (Grid.RowRange(row), Grid.RowRange(row));
            AddScaled(sunlight, absorbed.AsSpan(shares), heating[points]);
        }
    }

    private void AddResponse(ReadOnlySpan<double> temperature, Span<double> heating)
    {
        AddScaled(-Feedback, temperature, heating);
        diffusion?.AddTo(temperature, heating);
    }

    private static void AddScaled(double factor, ReadOnlySpan<double> values, Span<double> sums)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * values[i];
        }
    }

    private double TotalCoupling(int point)
    {
        double total = 0;
        foreach (double coupling in diffusion is null ? [] : diffusion.Couplings(point))
        {
            total += coupling;
        }

        return total;
    }

    private IEnumerable<(int Row, int Column)> Entries()
    {
        for (int point = 0; point < Size; point++)
        {
            yield return (point, point);
            for (int k = 0; k < diffusion?.Neighbours(point).Length; k++)
            {
                yield return (point, diffusion.Neighbours(point)[k]);
            }
        }
    }

    private void FillJacobian(double t, ReadOnlySpan<double> temperature, JacobianMatrix jacobian)
    {
        for (int point = 0; point < Size; point++)
        {
            jacobian[point, point] = -Feedback - TotalCoupling(point);
            for (int k = 0; k < diffusion?.Neighbours(point).Length; k++)
            {
                jacobian[point, diffusion.Neighbours(point)[k]] = diffusion.Couplings(point)[k];
            }
        }
    }
}
