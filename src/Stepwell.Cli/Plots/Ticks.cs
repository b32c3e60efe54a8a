using ScottPlot;
using ScottPlot.TickGenerators;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Plots;

/// <summary>Tick marks. ScottPlot has no logarithmic axis, so such an axis holds log10 of the values.</summary>
internal static class Ticks
{
    private const int MostLabels = 10;

    public static ITickGenerator Linear() =>
        new NumericAutomatic { LabelFormatter = value => Wording.Number(value, digits: 10), MinimumTickSpacing = 40 };

    /// <summary>Ticks between two exponents: at powers of ten, and at their multiples where there is room.</summary>
    public static ITickGenerator Logarithmic(double low, double high)
    {
        var ticks = new NumericManual();
        int stride = (int)Math.Ceiling(Math.Max(high - low, 1) / MostLabels);
        for (int exponent = (int)Math.Floor(low); exponent <= high; exponent++)
        {
            for (int multiple = 1; multiple <= (stride == 1 ? 9 : 1); multiple++)
            {
                double position = exponent + Math.Log10(multiple);
                if (high - low < 0.7 || (high - low < 2 && multiple is 1 or 2 or 5))
                {
                    ticks.AddMajor(position, Wording.Number(Math.Pow(10, position)));
                }
                else if (multiple == 1 && exponent % stride == 0)
                {
                    ticks.AddMajor(position, PowerOfTen(exponent));
                }
                else
                {
                    ticks.AddMinor(position);
                }
            }
        }

        return ticks;
    }

    private static string PowerOfTen(int exponent) => exponent switch
    {
        0 => "1",
        1 => "10",
        _ => "10" + string.Concat($"{exponent}".Select(digit => digit == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0'])),
    };
}
