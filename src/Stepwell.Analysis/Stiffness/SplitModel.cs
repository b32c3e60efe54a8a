using System.Numerics;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Analysis;

/// <summary>
/// M y' = F y + S y: the fast and the slow part as a split method sees them, linearised at one point.
/// </summary>
internal sealed class SplitModel
{
    // A user's substep is differenced over this share of each state, or of the second share of the largest.
    private const double Reach = 1e-5, LeastSize = 1e-3;

    private readonly OdeProblem problem;
    private readonly double[] state;
    private readonly double direction;
    private readonly LinearModel? fast, slow;
    private readonly Func<Substep>? substep;

    public SplitModel(OdeProblem problem, Method method, double time, ReadOnlySpan<double> state, double direction)
    {
        ArgumentNullException.ThrowIfNull(method);
        ArgumentOutOfRangeException.ThrowIfNotEqual(state.Length, problem.Size);
        if (!SplitStability.AppliesTo(method))
        {
            throw new ArgumentException(
                $"'{method.Name}' does not split a problem. Spectrum.LargestStableStep gives its stable step.");
        }

        (this.problem, Method, Time, this.state, this.direction) = (problem, method, time, state.ToArray(), direction);

        // A Jacobian that was given for the sum is not that of the slow part.
        OdeProblem stated = problem.Parts is null ? problem : problem with { Jacobian = null };
        var context = new SolveContext(
            stated, new SolveOptions { Method = method, FixedStep = 1, Threads = 1, Compilation = Compilation.Never });
        state.CopyTo(context.Start);
        var parts = SplitSystem.Of(stated, stated.CreateSystem(context), isFastByDefault: !Subcycles);
        (fast, slow, Warning) = (Linearize(parts.Fast), Linearize(parts.Slow), parts.Warning);
        (substep, IsExact) = (Subcycles ? parts.Substep : null, stated.HasExactJacobian);
        Scales = Balancing.Scales(
            problem.Size, (fast?.Entries ?? []).Concat(slow?.Entries ?? []).Select(e => (e.Row, e.Column, e.Jacobian)));
        GC.KeepAlive(parts);

        LinearModel? Linearize(OdeSystem? part)
        {
            if (part is null)
            {
                return null;
            }

            SparsityPattern pattern = part.Structure?.Pattern ?? throw new ArgumentException(
                "A split problem of this size needs the Sparsity of its fast part and of the whole to be linearised.");
            var values = new AlignedArray(pattern.Count);
            JacobianSource.For(part)(time, context.Start, values);
            double[] entries = values.Span.ToArray();
            values.KeepAlive();
            return new LinearModel(stated, (pattern, entries), direction);
        }
    }

    public Method Method { get; }

    public double Time { get; }

    /// <summary>What to tell the user of a problem that has no parts.</summary>
    public string? Warning { get; }

    /// <summary>Whether the Jacobians owe nothing to differences.</summary>
    public bool IsExact { get; }

    /// <summary>Units for the states in which the sum of both parts is balanced.</summary>
    public double[] Scales { get; }

    public bool IsFinite => fast?.IsFinite != false && slow?.IsFinite != false;

    public bool Subcycles => Method is SplitExplicitMethod or MultirateMethod;

    public bool HasOwnSubstep => substep is not null;

    /// <summary>About the operations in a product with F.</summary>
    public double FastWork => (fast?.Entries.Length ?? 0) + (4.0 * problem.Size);

    /// <summary>A bound on |λ| of the fast part.</summary>
    public double FastRate => Rate(fast);

    /// <summary>A bound on |λ| of the slow part. As a norm, it also sees terms that act only with fast ones.</summary>
    public double SlowRate => Rate(slow);

    public LinearModel Whole => new(problem, Time, state, direction);

    /// <summary>The linear problem, split as the model is.</summary>
    public OdeProblem ToProblem() => fast is null || slow is null
        ? (fast ?? slow)!.ToProblem()
        : OdeProblem.Split(fast.ToProblem(), (_, y, dy) => slow.Multiply(y, dy), HasOwnSubstep ? LinearSubstep : null);

    private double Rate(LinearModel? part)
    {
        if (part is null)
        {
            return 0;
        }

        double[] rates = new double[part.Size], masses = new double[part.Size];
        foreach ((int row, int column, double jacobian, double mass) in part.Entries)
        {
            rates[row] += Math.Abs(jacobian) * Scales[column];
            masses[row] += Math.Abs(mass) * Scales[column];
        }

        // The sums of the rows of M bound its inverse only if it is diagonal.
        double norm = rates.Zip(masses, (rate, mass) => rate / mass).Max();
        return part.Mass is { IsDiagonal: false }
            ? Spectrum.Of(part, largestDense: 30).Eigenvalues.Select(Complex.Abs).Append(norm).Max()
            : norm;
    }

    /// <summary>The derivative of the user's substep by its state and its forcing, in central differences.</summary>
    private Substep LinearSubstep()
    {
        Substep own = substep!();
        double largest = state.Max(Math.Abs), floor = largest > 0 ? LeastSize * largest : 1;
        double[] moved = new double[state.Length], push = new double[state.Length], behind = new double[state.Length];
        return (_, h, y, forcing, next) =>
        {
            double size = 1e-100;
            for (int i = 0; i < y.Length; i++)
            {
                size = Math.Max(size, (Math.Abs(y[i]) + Math.Abs(h * forcing[i])) / (Math.Abs(state[i]) + floor));
            }

            Take(Reach / size, h, y, forcing, next);
            Take(-Reach / size, h, y, forcing, behind);
            for (int i = 0; i < y.Length; i++)
            {
                next[i] = (next[i] - behind[i]) * size / (2 * Reach);
            }
        };

        void Take(double share, double h, ReadOnlySpan<double> y, ReadOnlySpan<double> forcing, Span<double> next)
        {
            for (int i = 0; i < y.Length; i++)
            {
                (moved[i], push[i]) = (state[i] + (share * y[i]), direction * share * forcing[i]);
            }

            own(Time, direction * h, moved, push, next);
        }
    }
}
