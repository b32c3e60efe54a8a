using System.Buffers;
using System.Buffers.Binary;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Checkpoints;

/// <summary>
/// A checkpoint file: a signature, the format version, the three parts below, and a checksum of all that.
/// </summary>
/// <param name="Identity">The command, model and settings that decide the result, one to a line.</param>
/// <param name="Output">Where the output stood.</param>
/// <param name="State">Whatever the command needs to go on.</param>
internal sealed record Checkpoint(string Identity, OutputMark Output, byte[] State)
{
    private const int FormatVersion = 1;

    private static ReadOnlySpan<byte> Signature => "STEPWELL CHECKPOINT\n"u8;

    public static Checkpoint Read(string path) => ReadIfWhole(path)
        ?? throw new UsageException($"the checkpoint '{path}' is damaged or cut short: its checksum is wrong.");

    /// <summary>Null for a checkpoint that is damaged.</summary>
    public static Checkpoint? ReadIfWhole(string path)
    {
        byte[] bytes = ReadSigned(path);
        int end = bytes.Length - sizeof(uint);
        if (end < Signature.Length + sizeof(int)
            || BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(end)) != Checksum.Of(bytes.AsSpan(0, end)))
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes, Signature.Length, end - Signature.Length));
        if (reader.ReadInt32() is not FormatVersion and int version)
        {
            throw new UsageException($"the checkpoint '{path}' has format version {version}, and this Stepwell "
                + $"reads version {FormatVersion}. Resume it with the release that wrote it, or a later one.");
        }

        return new(reader.ReadString(), new(reader.ReadInt64(), reader.ReadUInt32()), reader.ReadBytes(end));
    }

    /// <summary>Replaces the file in one step: whenever the process dies, a whole checkpoint is there.</summary>
    public void Write(string path)
    {
        string draft = path + ".partial";
        try
        {
            using (OutputFile file = OutputFile.Create(draft))
            {
                file.Buffer.Write(ToBytes());
                file.Commit();
            }

            File.Move(draft, path, overwrite: true);
        }
        catch (IOException)
        {
            File.Delete(draft);
            throw;
        }
    }

    private static byte[] ReadSigned(string path)
    {
        if (!File.Exists(path))
        {
            throw new UsageException($"there is no checkpoint '{path}'. Leave out --resume to start afresh.");
        }

        using FileStream file = File.OpenRead(path);
        byte[] start = new byte[Signature.Length];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return Signature.SequenceEqual(start)
            ? File.ReadAllBytes(path)
            : throw new UsageException($"'{path}' is not a Stepwell checkpoint. --checkpoint FILE writes one.");
    }

    private ReadOnlySpan<byte> ToBytes()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Signature);
        writer.Write(FormatVersion);
        writer.Write(Identity);
        writer.Write(Output.Length);
        writer.Write(Output.Checksum);
        writer.Write(State);
        writer.Write(Checksum.Of(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }
}
