using System.Buffers.Binary;
using System.Numerics;

namespace Stepwell.Foundation;

/// <summary>CRC-32C, which the processor computes. The result does not depend on how the bytes are cut up.</summary>
internal static class Checksum
{
    public static uint Of(ReadOnlySpan<byte> bytes, uint soFar = 0)
    {
        uint crc = ~soFar;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte last in bytes)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }
}
