using System.Buffers;

namespace Stepwell.Climate.EnergyBalance;

/// <summary>The model on its grid: C dT/dt = F + J T, with F = (1 − albedo) S − A and J = L − B.</summary>
internal sealed class HeatEquation
{
    public HeatEquation(EnergyBalanceModel model)
    {
        (Model, Grid) = (model, new SphereGrid(model.Geography));
        double[] capacity = Grid.Tabulate((surface, _) => model.Constants.HeatCapacity(surface));
        Capacity = IsMean ? [Grid.Mean(capacity)] : capacity;
        Heating = new Heating(model, Grid);
        Diffusion = model.Level == EnergyBalanceLevel.Diffusive ? new Diffusion(Grid, model.Constants) : null;
    }

    public EnergyBalanceModel Model { get; }

    public SphereGrid Grid { get; }

    public Heating Heating { get; }

    public Diffusion? Diffusion { get; }

    public bool IsMean => Model.Level == EnergyBalanceLevel.Mean;

    public double[] Capacity { get; }

    public int Size => Capacity.Length;

    public string[] Names => field ??= IsMean ? ["T"] : Grid.Names();

    /// <summary>C dT/dt = J T, the fast part of a model with ice.</summary>
    public OdeProblem LinearPart { get => field ??= ProblemOf(Respond); init; }

    /// <summary>The initial temperatures, if they are not the model's one for all points.</summary>
    public double[]? InitialState { get; init; }

    private double Feedback => Model.Constants.Feedback;

    public OdeProblem ToProblem() => !Model.HasIce
        ? ProblemOf(Evaluate)
        : OdeProblem.Split(LinearPart, Heating.Evaluate) with
        {
            Sparsity = LinearPart.Sparsity,
            Jacobian = FillJacobianWithIce,
        };

    public double Mean(ReadOnlySpan<double> temperature) => IsMean ? temperature[0] : Grid.Mean(temperature);

    /// <summary>−J's diagonal over C: how fast a point would relax if its neighbours stood still, per year.</summary>
    public double OwnRate(int point) => (Feedback + TotalCoupling(point)) / Capacity[point];

    /// <summary>The rate at which a disturbance fades, −C⁻¹ J times it.</summary>
    public void Decay(ReadOnlySpan<double> disturbance, Span<double> result)
    {
        Respond(0, disturbance, result);
        for (int point = 0; point < result.Length; point++)
        {
            result[point] /= -Capacity[point];
        }
    }

    private OdeProblem ProblemOf(RightSide linear) =>
        new(InitialState ?? [.. Enumerable.Repeat(Model.InitialTemperature, Size)], linear)
        {
            StateNames = Names,
            Mass = MassMatrix.Diagonal(Capacity),
            Sparsity = new SparsityPattern(Size, Entries()),
            Jacobian = FillJacobian,
            IsLinear = true,
        };

    private void Evaluate(double t, ReadOnlySpan<double> temperature, Span<double> result)
    {
        Heating.Evaluate(t, temperature, result);
        AddResponse(temperature, result);
    }

    private void Respond(double t, ReadOnlySpan<double> temperature, Span<double> result)
    {
        result.Clear();
        AddResponse(temperature, result);
    }

    private void AddResponse(ReadOnlySpan<double> temperature, Span<double> sums)
    {
        double factor = -Feedback;
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * temperature[i];
        }

        Diffusion?.AddTo(temperature, sums);
    }

    private double TotalCoupling(int point)
    {
        double total = 0;
        foreach (double coupling in Diffusion is null ? [] : Diffusion.Couplings(point))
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
            for (int k = 0; k < Diffusion?.Neighbours(point).Length; k++)
            {
                yield return (point, Diffusion.Neighbours(point)[k]);
            }
        }
    }

    private void FillJacobian(double t, ReadOnlySpan<double> temperature, JacobianMatrix jacobian)
    {
        for (int point = 0; point < Size; point++)
        {
            jacobian[point, point] = -Feedback - TotalCoupling(point);
            for (int k = 0; k < Diffusion?.Neighbours(point).Length; k++)
            {
                jacobian[point, Diffusion.Neighbours(point)[k]] = Diffusion.Couplings(point)[k];
            }
        }
    }

    private void FillJacobianWithIce(double t, ReadOnlySpan<double> temperature, JacobianMatrix jacobian)
    {
        // The problem may be shared between threads, so it has no buffer of its own.
        double[] feedback = ArrayPool<double>.Shared.Rent(Size);
        Heating.Differentiate(t, temperature, feedback.AsSpan(0, Size));
        FillJacobian(t, temperature, jacobian);
        for (int point = 0; point < Size; point++)
        {
            jacobian[point, point] += feedback[point];
        }

        ArrayPool<double>.Shared.Return(feedback);
    }
}
