using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>Finds an equation whose rounding error at one point can move its state far beyond the tolerance.</summary>
/// <remarks>
/// Terms that cancel, as those of fast reactions do, are harmless where a slight move of the states changes f by more
/// than its rounding error: the computed f is then the exact one of a state nearby.
/// </remarks>
internal sealed class LostDigits(OdeProblem problem, OdeSystem system)
{
    // The bound on rounding is pessimistic, so a slight move is many tolerances: the first number of relative ones, but
    // within two shares of the state, and the second number of absolute ones.
    private const double RelativeTolerances = 1000, LeastShare = 1e-11, LargestShare = 0.01, AbsoluteTolerances = 100;

    // For the time it is the share that a thousand roundings make up.
    private const double ShareOfTime = 1e-13;

    // Two values of f differ by more than rounding once they are this many bounds apart.
    private const double Distinct = 4;

    private readonly RoundingBounds bounds = problem.Compiled!.RoundingBounds;
    private readonly SolveContext context = system.Context;
    private readonly AlignedArray room = new(problem.Compiled.RoundingBounds.Room);

    // The largest |y| that has been seen, and the slight move that goes with it.
    private readonly AlignedArray sizes = system.Context.NewVector(), moves = system.Context.NewVector();
    private readonly AlignedArray moved = system.Context.NewVector(), values = system.Context.NewVector();

    // Of each equation that is still under suspicion; 0 for the others.
    private readonly AlignedArray errors = system.Context.NewVector();

    private double Share => Math.Clamp(RelativeTolerances * context.Scale.Relative, LeastShare, LargestShare);

    /// <summary>Forgets how large the states have been.</summary>
    public void Begin(ReadOnlySpan<double> y)
    {
        for (int i = 0; i < y.Length; i++)
        {
            sizes[i] = Math.Abs(y[i]);
        }
    }

    /// <summary>The first such equation, if its error were to last for the given time; or null.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int? At(double t, ReadOnlySpan<double> y, double duration)
    {
        for (int i = 0; i < y.Length; i++)
        {
            sizes[i] = double.MaxNative(double.MaxNative(sizes[i], context.Scale.Peaks[i]), Math.Abs(y[i]));
            moves[i] = SlightMove(i);
        }

        bounds.Evaluate(t, y, context.Bindings.Parameters, room);
        int? suspect = null;
        for (int i = y.Length - 1; i >= 0; i--)
        {
            double error = bounds.Error(room, i);
            bool matters = error * Math.Abs(duration) > Inertia(i);
            (values[i], errors[i]) = (bounds.Value(room, i), matters ? error : 0);
            suspect = matters ? i : suspect;
        }

        return suspect is null || Unexplained(t, y, 1) is null ? null : Unexplained(t, y, -1);
    }

    public void Persist(Archive archive) => archive.Sync(sizes);

    /// <summary>
    /// A state that is given a value, or is algebraic, has a size of its own however far below atol that is. Any other
    /// may be only the far tail of a front.
    /// </summary>
    private double SlightMove(int state)
    {
        bool isAlgebraic = system.Mass.Matrix?[state, state] == 0;
        bool hasOwnSize = sizes[state] > 0 && (isAlgebraic || problem.InitialState[state] != 0);
        double floor = hasOwnSize ? 0 : AbsoluteTolerances * context.Scale.Absolute[state];
        return (Share * sizes[state]) + floor;
    }

    /// <summary>Row i of |M| times the slight moves; 0 for an algebraic equation.</summary>
    private double Inertia(int row)
    {
        if (system.Mass.Matrix is not { } mass)
        {
            return moves[row];
        }

        double sum = 0;
        for (int k = mass.Pattern.RowStarts[row]; k < mass.Pattern.RowStarts[row + 1]; k++)
        {
            sum += Math.Abs(mass.Values[k]) * moves[mass.Pattern.Columns[k]];
        }

        return sum;
    }

    /// <summary>Clears the equations that a slight move in this direction explains, and gives the first left.</summary>
    private int? Unexplained(double t, ReadOnlySpan<double> y, double direction)
    {
        for (int i = 0; i < y.Length; i++)
        {
            moved[i] = y[i] + (direction * IrregularVector.Positive(i) * moves[i]);
        }

        bounds.Evaluate(t + (direction * ShareOfTime * t), moved, context.Bindings.Parameters, room);
        int? suspect = null;
        for (int i = y.Length - 1; i >= 0; i--)
        {
            errors[i] = Math.Abs(bounds.Value(room, i) - values[i]) > Distinct * errors[i] ? 0 : errors[i];
            suspect = errors[i] > 0 ? i : suspect;
        }

        return suspect;
    }
}
