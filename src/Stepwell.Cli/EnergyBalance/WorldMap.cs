using ScottPlot;
using ScottPlot.TickGenerators;
using Stepwell.Cli.Plots;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>Draws fields on a geography, with its coasts, the ice edge and the site.</summary>
/// <param name="geography">The grid. Fields run row after row from the North Pole.</param>
/// <param name="iceCover">The annual mean of the cover, if there is ice. Its edge is where that is one half.</param>
internal sealed class WorldMap(Geography geography, double[]? iceCover)
{
    private const string EdgeColor = "#00d0e0", SiteColor = "#ff30c0";

    public (double Latitude, double Longitude)? Site { get; init; }

    private (double, double) X => (-180 - HalfCell, 180 + HalfCell);

    private (double, double) Y => (-90 - HalfCell, 90 + HalfCell);

    private double HalfCell => 180.0 / geography.Columns;

    private (double[] X, double[] Y) IceEdge =>
        iceCover is null ? ([], []) : Contours.OfCells(Cells(iceCover), geography.Columns + 1, X, Y, [0.5]);

    private string IceNote => iceCover is null ? ""
        : IceEdge.X.Length > 0 ? "; ice edge in cyan"
        : iceCover[0] > 0.5 ? "; ice everywhere"
        : "; no ice edge";

    public HeatMap Of(double[] values, string title, string unit, bool isSigned, (double, double)? limits = null)
    {
        bool diverges = isSigned && (limits is not null || (values.Min() < 0 && values.Max() > 0));
        return new(Cells(values), geography.Columns + 1)
        {
            Title = title + IceNote,
            XLabel = "degrees east",
            YLabel = "degrees north",
            ValueLabel = unit,
            X = X,
            Y = Y,
            Diverging = diverges,
            Limits = limits,
            Outlines = [Coastline.Of(geography)],
            OutlineColor = diverges ? "#202020" : "#ffffff",
            Decorate = Decorate,
        };
    }

    /// <summary>From the South Pole up, and with 180° at both ends.</summary>
    private double[] Cells(double[] values) =>
        [.. values.Chunk(geography.Columns).Reverse().SelectMany(row => row.Append(row[0]))];

    private void Decorate(Plot plot)
    {
        if (IceEdge is ([_, ..] x, var y))
        {
            plot.Add.ScatterLine(x, y, Color.FromHex(EdgeColor)).LineWidth = 2.5f;
        }

        if (Site is var (north, east))
        {
            plot.Add.Marker(
                Math.IEEERemainder(east, 360), north, MarkerShape.FilledCircle, 9, Color.FromHex(SiteColor));
        }

        plot.Axes.SetLimits(-180, 180, -90, 90);
        plot.Axes.Bottom.TickGenerator = new NumericFixedInterval(60);
        plot.Axes.Left.TickGenerator = new NumericFixedInterval(30);
    }
}
