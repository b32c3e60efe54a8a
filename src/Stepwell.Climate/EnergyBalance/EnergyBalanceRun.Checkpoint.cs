using System.Runtime.InteropServices;
using System.Text;
using Stepwell.Foundation;

namespace Stepwell.Climate;

// A saved run is its saved search and then its years, which every later release reads. See docs/checkpoints.md.
public sealed partial class EnergyBalanceRun
{
    /// <summary>Starts the years. As a double it is NaN, so it is not the fingerprint that starts format 1.</summary>
    private const long FormatTwo = -2;

    private const string OtherWorld =
        "The run was saved with another geography, sun, orbit or CO2, or with other constants, ice or site.";

    /// <summary>The share by which rounding on another processor may change the fingerprint.</summary>
    private const double FingerprintTolerance = 1e-13;

    /// <summary>Saves the run as it was after its last whole year. A cancelled run can be saved too.</summary>
    /// <param name="stream">Receives the bytes, and is left open.</param>
    public void Save(Stream stream)
    {
        UseTheFirstCo2();
        Search.Save(stream);
        byte[] years = YearsAsBytes();
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(FormatTwo);
        writer.Write(years.Length);
        writer.Write(Checksum.Of(years));
        writer.Write(years);
    }

    /// <summary>
    /// Goes on from a saved run of the same model and options. The same build goes on as if it had never stopped, and
    /// another may search for a few more years.
    /// </summary>
    /// <param name="stream">What <see cref="Save"/> wrote. It is read to the end of that, and left open.</param>
    /// <exception cref="InvalidDataException">The bytes are damaged, or are of another run.</exception>
    public void Restore(Stream stream)
    {
        UseTheFirstCo2();
        try
        {
            Search.Restore(stream);
            using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
            long first = reader.ReadInt64();
            if (first == FormatTwo)
            {
                using BinaryReader years = ReadChecked(reader);
                RestoreYears(years.ReadDouble(), years);
            }
            else
            {
                RestoreYears(BitConverter.Int64BitsToDouble(first), reader);
            }
        }
        catch (EndOfStreamException exception)
        {
            throw new InvalidDataException("The saved run is cut short.", exception);
        }
        catch (InvalidDataException refusal) when (refusal.Message.Contains("equations", StringComparison.Ordinal))
        {
            // The search knows only that the equations differ, and not what they are made of.
            throw new InvalidDataException(OtherWorld, refusal);
        }
    }

    private static InvalidDataException Damaged() => new("The saved run is damaged or cut short.");

    private static BinaryReader ReadChecked(BinaryReader reader)
    {
        int length = reader.ReadInt32();
        uint checksum = reader.ReadUInt32();
        byte[] bytes = length >= 0 && length <= Array.MaxLength ? reader.ReadBytes(length) : throw Damaged();
        bool isWhole = bytes.Length == length && Checksum.Of(bytes) == checksum;
        return isWhole ? new BinaryReader(new MemoryStream(bytes)) : throw Damaged();
    }

    private byte[] YearsAsBytes()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Fingerprint());
        writer.Write(history.Count);
        writer.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(history)));
        Array.ForEach(Arrays(), array => writer.Write(MemoryMarshal.AsBytes(array.AsSpan())));
        Array.ForEach(FurtherHistories(), list => list.ForEach(writer.Write));
        return bytes.ToArray();
    }

    private void RestoreYears(double fingerprint, BinaryReader reader)
    {
        if (!(Math.Abs((fingerprint / Fingerprint()) - 1) < FingerprintTolerance))
        {
            throw new InvalidDataException(OtherWorld);
        }

        int years = reader.ReadInt32();
        bool fitsTheRecord = years >= 0 && years <= (options.Co2Series?.Values.Count ?? 0);
        CollectionsMarshal.SetCount(history, fitsTheRecord ? years : throw Damaged());
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(history)));
        Array.ForEach(Arrays(), array => reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(array.AsSpan())));
        foreach (List<double> list in FurtherHistories())
        {
            list.Clear();
            list.AddRange(Enumerable.Range(0, years).Select(_ => reader.ReadDouble()));
        }
    }

    /// <summary>A run with no site and no ice has none, so its bytes are those of the releases before them.</summary>
    private List<double>[] FurtherHistories() =>
        [.. options.Site is null ? [] : new[] { siteHistory }, .. equation.Model.HasIce ? new[] { iceHistory } : []];

    private double[][] Arrays() => [state, .. IsFinished ? year.Contents : []];

    /// <summary>The equations are compared as the search had them. Each later year sets its own CO2.</summary>
    private void UseTheFirstCo2()
    {
        if (options.Co2Series is { } series)
        {
            equation.Heating.SetCo2(series.Values[0]);
        }
    }

    /// <summary>A number that changes with anything in the equations: an uneven sum of their terms.</summary>
    private double Fingerprint()
    {
        double[] uneven = [.. Enumerable.Range(0, equation.Size).Select(point => Math.Sin(point + 1))];
        IEnumerable<double> terms =
            [.. problem.Evaluate(0.3, uneven), .. equation.Capacity, .. options.Co2Series?.Values ?? [], .. Settings()];
        return terms.Select((term, i) => Math.Log(1 + Math.Abs(term)) * (2 + Math.Cos(i))).Sum();
    }

    /// <summary>The site, and the ice, which the terms show only near 0 °C. Each sign has a place of its own.</summary>
    private IEnumerable<double> Settings()
    {
        EnergyBalanceConstants constants = equation.Model.Constants;
        double[] site = options.Site is var (latitude, longitude) ? [1, latitude, longitude] : [];
        double[] ice = equation.Model.HasIce ? [constants.IceTemperature, constants.IceWidth, constants.IceAlbedo] : [];
        return site.Concat(ice).SelectMany(value => new[] { Math.Max(value, 0), Math.Min(value, 0) });
    }
}
