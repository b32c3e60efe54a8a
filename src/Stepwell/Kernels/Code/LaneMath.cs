using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// Functions of whole registers, in which no lane's result depends on its neighbours. The runtime's own vector
/// functions choose a formula by looking at all lanes, so they get only arguments for which they have no choice.
/// </summary>
internal static unsafe class LaneMath<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Beyond this, exp is close to overflow or underflow.</summary>
    private const double ExpLimit = 700;

    /// <summary>Up to here, the number of quarter turns times 33 bits of π/2 is exact.</summary>
    private const double AngleLimit = 1e6;

    /// <summary>exp(b log a) loses about |b log a| units in the last place, which is tolerated up to here.</summary>
    private const double PowerLimit = 48;

    /// <summary>Applies an operation of the graph. The result may be in the place of an operand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(Op op, double* a, double* b, double* c, double* result)
    {
        if (T.Count > 1 && TryAtOnce(op, a, b, result))
        {
            return;
        }

        for (int lane = 0; lane < T.Count; lane++)
        {
            result[lane] = T.Count > 1 && op is Op.Exp or Op.Sin or Op.Cos or Op.Power
                ? Alone(op, a[lane], b[lane])
                : Operations.Apply(op, a[lane], b[lane], c[lane]);
        }
    }

    /// <summary>Applies <see cref="Op.Segment"/> or <see cref="Op.Lookup"/>.</summary>
    public static void Look(LookupTable[] tables, int table, Op op, double* a, double* result)
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            result[lane] = op == Op.Segment ? tables[table].Segment(a[lane]) : tables[table].At(a[lane]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryAtOnce(Op op, double* a, double* b, double* result)
    {
        T x = *(T*)a;
        switch (op)
        {
            case Op.Exp when T.AllWithin(x, ExpLimit):
                *(T*)result = T.Exp(x);
                return true;
            case Op.Exp when T.AllWithin(T.Max(x - T.All(Operations.ExpUnderflow), T.All(0)) + (x - x), 0):
                *(T*)result = T.All(0);
                return true;
            case Op.Log:
                *(T*)result = T.Log(x);
                return true;
            case Op.Sin or Op.Cos when T.AllWithin(x, AngleLimit):
                *(T*)result = Sine(x, op == Op.Cos ? 1 : 0);
                return true;
            case Op.Power:
                T exponent = *(T*)b * T.Log(x);
                if (!T.AllWithin(exponent, PowerLimit))
                {
                    return false;
                }

                *(T*)result = T.Exp(exponent);
                return true;
            default:
                return false;
        }
    }

    /// <summary>What a lane would get among neighbours like itself.</summary>
    private static double Alone(Op op, double a, double b)
    {
        T first = T.All(a), second = T.All(b), result;
        return TryAtOnce(op, (double*)&first, (double*)&second, (double*)&result)
            ? *(double*)&result
            : Operations.Apply(op, a, b);
    }

    /// <summary>sin(x + quarters π/2), from Taylor series about the nearest multiple of π/2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Sine(T x, double quarters)
    {
        T turns = T.Round(x * T.All(2 / Math.PI));
        T r = T.MultiplyAdd(turns, T.All(-1.57079632673412561417), x);
        r = T.MultiplyAdd(turns, T.All(-6.07710050630396597660e-11), r);
        r = T.MultiplyAdd(turns, T.All(-2.02226624879595063154e-21), r);

        ReadOnlySpan<double> odd =
        [
            1 / 355687428096000.0, -1 / 1307674368000.0, 1 / 6227020800.0, -1 / 39916800.0,
            1 / 362880.0, -1 / 5040.0, 1 / 120.0, -1 / 6.0,
        ];
        ReadOnlySpan<double> even =
        [
            1 / 20922789888000.0, -1 / 87178291200.0, 1 / 479001600.0, -1 / 3628800.0,
            1 / 40320.0, -1 / 720.0, 1 / 24.0, -1 / 2.0,
        ];
        T square = r * r, sine = T.All(odd[0]), cosine = T.All(even[0]);
        for (int k = 1; k < odd.Length; k++)
        {
            sine = T.MultiplyAdd(sine, square, T.All(odd[k]));
            cosine = T.MultiplyAdd(cosine, square, T.All(even[k]));
        }

        sine = T.MultiplyAdd(sine * square, r, r);
        cosine = T.MultiplyAdd(cosine, square, T.All(1));

        // For q in -2..2, cos(q π/2) = 1 - |q| and sin(q π/2) = q (2 - |q|).
        turns += T.All(quarters);
        T q = T.MultiplyAdd(T.Round(turns * T.All(0.25)), T.All(-4), turns);
        return T.MultiplyAdd(sine, T.All(1) - T.Abs(q), cosine * (q * (T.All(2) - T.Abs(q))));
    }
}
