using System.Runtime.CompilerServices;

namespace Stepwell.Expressions;

/// <summary>How an operation's graph looks.</summary>
internal enum Shape
{
    Polynomial,

    /// <summary>Smooth within its domain, but like a polynomial only over a limited range.</summary>
    Curve,

    /// <summary>Continuous, with a jump in its slope.</summary>
    Corner,

    /// <summary>Constant between jumps.</summary>
    Staircase,
}

/// <summary>The operands at which an operation has a finite value.</summary>
internal enum Domain
{
    Everywhere,

    /// <summary>Everywhere on paper, but a moderate operand overflows a double.</summary>
    UntilOverflow,

    /// <summary>All but single points.</summary>
    BesidePoles,

    /// <summary>Only up to an edge.</summary>
    UpToEdge,
}

/// <summary>All that is known about one kind of operation: a row of <see cref="Operations"/>.</summary>
/// <param name="Shape">How its graph looks.</param>
/// <param name="Value">Its value, from the first two operands.</param>
/// <param name="Enclose">Its range, from those of the operands.</param>
internal sealed record Operation(
    Shape Shape, Func<double, double, double> Value, Func<Interval, Interval, Interval> Enclose)
{
    public Domain Domain { get; init; }

    /// <summary>Builds its derivative by the first operand. Null for sums, products, choices and staircases.</summary>
    public Func<Operands, Expr>? Slope { get; init; }

    /// <summary>Builds its derivative by the second operand.</summary>
    public Func<Operands, Expr>? SlopeBySecond { get; init; }

    /// <summary>Whether it can make a finite value of an infinite operand. For a quotient, of the divisor.</summary>
    public bool AbsorbsInfinity { get; init; }

    /// <summary>
    /// For a curve: how far its argument may move before a few samples no longer show how it behaves.
    /// </summary>
    public Scale Scale { get; init; }
}

/// <summary>
/// The scale of a curve: a width of its argument, a ratio of that argument's sizes, or a rule of its own.
/// </summary>
internal readonly record struct Scale(
    double Width = 0, double Ratio = 0, Func<Interval, Interval, double>? Sweep = null)
{
    /// <summary>Whether the operands move by at most so many scales. A ratio is that of the last operand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(Interval first, Interval last, double scales)
    {
        if (Sweep is not null)
        {
            return Sweep(first, last) <= scales;
        }

        return Width > 0 ? last.Width <= scales * Width : !(last.Magnitude > scales * Ratio * last.Mignitude);
    }
}

/// <summary>A node's operands and its own value, of which its derivative is built.</summary>
internal readonly record struct Operands(Expr A, Expr B, Expr Value);
