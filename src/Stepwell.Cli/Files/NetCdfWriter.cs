using System.Buffers;
using System.Buffers.Binary;
using System.Text;

namespace Stepwell.Cli.Files;

/// <summary>
/// Streams a NetCDF file in the classic format with 64-bit offsets. A record is the values of the recorded
/// variables, in the order of the layout. The file is whole after every record.
/// </summary>
internal sealed class NetCdfWriter
{
    private const int RecordCountOffset = 4;

    private readonly OutputFile file;
    private readonly long recordsStart;
    private readonly long recordBytes;
    private int records;

    /// <summary>Writes the header and the fixed variables, unless the file goes on from a checkpoint.</summary>
    public NetCdfWriter(OutputFile file, NetCdfLayout layout)
    {
        this.file = file;

        // The header holds offsets that depend on its own length, so it is laid out twice.
        ArrayBufferWriter<byte> start = Header(layout, Header(layout, 0).WrittenCount);
        foreach (NetCdfVariable variable in layout.Variables)
        {
            Require(variable.Values is null || variable.Values.Length == variable.Count, variable.Name);
            Put(start, variable.Values);
            recordBytes += variable.Values is null ? variable.Count * sizeof(double) : 0;
        }

        recordsStart = start.WrittenCount;
        if (!file.IsContinued)
        {
            file.Buffer.Write(start.WrittenSpan);
        }

        records = (int)((file.Length - recordsStart) / Math.Max(recordBytes, 1));
        WriteRecordCount();
    }

    private enum Tag
    {
        Absent = 0,
        Text = 2,
        Double = 6,
        Dimensions = 10,
        Variables = 11,
        Attributes = 12,
    }

    public NetCdfWriter Write(params ReadOnlySpan<double> values)
    {
        Put(file.Buffer, values);
        return this;
    }

    public void EndRecord()
    {
        records++;
        Require(file.Length == recordsStart + (records * recordBytes), "a record");
        WriteRecordCount();
    }

    private static void Require(bool hasRightLength, string what)
    {
        if (!hasRightLength)
        {
            throw new InvalidOperationException($"The number of values in {what} does not fit the NetCDF layout.");
        }
    }

    private static ArrayBufferWriter<byte> Header(NetCdfLayout layout, long headerBytes)
    {
        var header = new ArrayBufferWriter<byte>();
        header.Write("CDF\u0002\0\0\0\0"u8);
        PutListStart(header, Tag.Dimensions, layout.Dimensions.Count);
        foreach (NetCdfDimension dimension in layout.Dimensions)
        {
            Put(header, dimension.Name);
            Put(header, dimension.Length);
        }

        PutAttributes(header, [.. layout.Attributes]);
        PutListStart(header, Tag.Variables, layout.Variables.Count);
        long fixedOffset = headerBytes;
        long recordOffset = headerBytes + (sizeof(double) * layout.Variables.Sum(v => v.Values?.LongLength ?? 0));
        foreach (NetCdfVariable variable in layout.Variables)
        {
            ref long offset = ref variable.Values is null ? ref recordOffset : ref fixedOffset;
            PutVariable(header, layout, variable, offset);
            offset += variable.Count * sizeof(double);
        }

        return header;
    }

    private static void PutVariable(
        ArrayBufferWriter<byte> header, NetCdfLayout layout, NetCdfVariable variable, long offset)
    {
        Put(header, variable.Name);
        Put(header, variable.Dimensions.Length);
        foreach (NetCdfDimension dimension in variable.Dimensions)
        {
            Put(header, layout.Dimensions.IndexOf(dimension));
        }

        PutAttributes(header, variable.Attributes);
        Put(header, (int)Tag.Double);
        Put(header, (int)checked((uint)(variable.Count * sizeof(double))));
        Put(header, (int)(offset >> 32));
        Put(header, (int)offset);
    }

    private static void PutAttributes(ArrayBufferWriter<byte> header, (string Name, object Value)[] attributes)
    {
        PutListStart(header, Tag.Attributes, attributes.Length);
        foreach ((string name, object value) in attributes)
        {
            Put(header, name);
            if (value is string text)
            {
                Put(header, (int)Tag.Text);
                Put(header, text);
            }
            else
            {
                double[] numbers = value as double[] ?? [((IConvertible)value).ToDouble(null)];
                Put(header, (int)Tag.Double);
                Put(header, numbers.Length);
                Put(header, numbers);
            }
        }
    }

    private static void PutListStart(ArrayBufferWriter<byte> bytes, Tag tag, int count)
    {
        Put(bytes, (int)(count > 0 ? tag : Tag.Absent));
        Put(bytes, count);
    }

    private static void Put(ArrayBufferWriter<byte> bytes, string text)
    {
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        Put(bytes, utf8.Length);
        bytes.Write(utf8);
        bytes.Write("\0\0\0"u8[..(-utf8.Length & 3)]);
    }

    private static void Put(ArrayBufferWriter<byte> bytes, int value)
    {
        BinaryPrimitives.WriteInt32BigEndian(bytes.GetSpan(sizeof(int)), value);
        bytes.Advance(sizeof(int));
    }

    private static void Put(ArrayBufferWriter<byte> bytes, ReadOnlySpan<double> values)
    {
        Span<byte> target = bytes.GetSpan(values.Length * sizeof(double));
        for (int i = 0; i < values.Length; i++)
        {
            BinaryPrimitives.WriteDoubleBigEndian(target[(i * sizeof(double))..], values[i]);
        }

        bytes.Advance(values.Length * sizeof(double));
    }

    private void WriteRecordCount()
    {
        Span<byte> count = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(count, records);
        file.Rewrite(RecordCountOffset, count);
    }
}
