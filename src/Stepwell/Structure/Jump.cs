using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Structure;

internal enum JumpKind
{
    /// <summary>The side is -1, 0 or 1, the sign of the argument.</summary>
    Sign,

    /// <summary>The side is the floor of the argument.</summary>
    Floor,

    /// <summary>The side is the segment between two knots that holds the argument.</summary>
    Segment,
}

/// <summary>A place where a model is discontinuous: the side of an argument decides which formula holds.</summary>
/// <param name="Kind">How the argument's range is cut into sides.</param>
/// <param name="Origin">Where the user wrote it.</param>
/// <param name="IsTimed">Whether its argument is linear in t while sides stay: crossings are known ahead.</param>
/// <param name="ChangesEquations">Whether the right side depends on it, and not only an event.</param>
/// <param name="Knots">The knots of a segment jump.</param>
internal sealed record Jump(
    JumpKind Kind, string Origin, bool IsTimed, bool ChangesEquations, LookupTable? Knots = null)
{
    /// <summary>Where in a list the timed jumps are, or the others.</summary>
    public static int[] Numbers(Jump[] jumps, bool timed) =>
        Array.FindAll(Permutation.Identity(jumps.Length), k => jumps[k].IsTimed == timed);

    public double SideOf(double argument) => Kind switch
    {
        JumpKind.Sign => argument > 0 ? 1 : argument < 0 ? -1 : 0,
        JumpKind.Floor => Math.Floor(argument),
        _ => Knots!.Segment(argument),
    };

    /// <summary>The side at the instant of going from one side to another; the first if there is no other.</summary>
    public double SideBetween(double from, double to) =>
        double.IsNaN(to) ? from : Kind == JumpKind.Sign ? 0 : Math.Max(from, to);

    /// <summary>Whether a whole range of the argument is on one side.</summary>
    public bool Holds(Interval argument, double side) =>
        !argument.IsEmpty && SideOf(argument.Low) == side && SideOf(argument.High) == side;

    /// <summary>The range of the argument on one side.</summary>
    public (double Lower, double Upper) Bounds(double side) => Kind switch
    {
        JumpKind.Sign => (side < 0 ? double.NegativeInfinity : 0, side > 0 ? double.PositiveInfinity : 0),
        JumpKind.Floor => (side, side + 1),
        _ => (side < 0 ? double.NegativeInfinity : Knots!.At(side),
            side + 1 >= Knots!.Values.Length ? double.PositiveInfinity : Knots.At(side + 1)),
    };
}
