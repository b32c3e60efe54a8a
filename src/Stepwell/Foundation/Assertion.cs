using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Stepwell.Foundation;

/// <summary>
/// Checks of what code with pointers relies on. They and their arguments are compiled only into a debug build or one
/// with <c>-p:Assertions=true</c>.
/// </summary>
internal static class Assertion
{
    public const string Symbol = "ASSERTIONS";

    [Conditional(Symbol)]
    public static void That(bool condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            throw new AssertionException($"{text} is false.");
        }
    }

    /// <summary>The array exists as far as this length, and starts on a cache line.</summary>
    [Conditional(Symbol)]
    public static unsafe void Holds(
        AlignedArray array, int length, [CallerArgumentExpression(nameof(array))] string name = "")
    {
        if (array.Length < length)
        {
            throw new AssertionException($"{name} has {array.Length} elements, but {length} are used.");
        }

        if ((nuint)array.Pointer % AlignedArray.Alignment != 0)
        {
            throw new AssertionException($"{name} does not start on a cache line.");
        }
    }

    /// <summary>The array is an aligned vector of exactly this length.</summary>
    [Conditional(Symbol)]
    public static void HasLength(
        AlignedArray array, int length, [CallerArgumentExpression(nameof(array))] string name = "")
    {
        Holds(array, length, name);
        if (array.Length != length)
        {
            throw new AssertionException($"{name} has {array.Length} elements in place of {length}.");
        }
    }

    /// <summary>The same, and its padding adds nothing to a sum that would otherwise be finite.</summary>
    [Conditional(Symbol)]
    public static void IsPadded(
        AlignedArray array, int length, [CallerArgumentExpression(nameof(array))] string name = "")
    {
        HasLength(array, length, name);
        if (array.Padded[length..].ContainsAnyExcept(0) && IsFinite(array))
        {
            throw new AssertionException($"The padding of {name} is not zero.");
        }
    }

    private static bool IsFinite(ReadOnlySpan<double> values) =>
        !values.ContainsAny(double.NaN, double.PositiveInfinity, double.NegativeInfinity);
}

/// <summary>A mistake in the library itself. No run reports it as a failure of the problem.</summary>
internal sealed class AssertionException(string message) : Exception(message);
