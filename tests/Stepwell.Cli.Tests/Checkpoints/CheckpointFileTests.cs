using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Tests;

public sealed class CheckpointFileTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Checkpoint sample = new("stepwell solve\nθ", new OutputMark(1L << 40, 7), [1, 2, 3]);

    private string Path => scratch["run.ckpt"];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ACheckpointReadsBackAndLeavesNoOtherFile()
    {
        sample.Write(Path);

        Checkpoint read = Checkpoint.Read(Path);
        Assert.Equal((sample.Identity, sample.Output), (read.Identity, read.Output));
        Assert.Equal(sample.State, read.State);
        Assert.Equal([Path], Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public void AnyChangedByteAndAnyLostEndIsNoticed()
    {
        sample.Write(Path);
        byte[] whole = File.ReadAllBytes(Path);
        for (int i = 0; i < whole.Length; i++)
        {
            foreach (byte[] damaged in new[] { whole[..i], [.. whole[..i], (byte)(whole[i] ^ 4), .. whole[(i + 1)..]] })
            {
                File.WriteAllBytes(Path, damaged);
                Assert.Throws<UsageException>(() => Checkpoint.Read(Path));
            }
        }
    }

    [Fact]
    public void ALaterFormatIsNamedAsSuch()
    {
        byte[] later = [.. "STEPWELL CHECKPOINT\n"u8, 2, 0, 0, 0];
        File.WriteAllBytes(Path, [.. later, .. BitConverter.GetBytes(Checksum.Of(later))]);

        Assert.Contains("format version 2", Assert.Throws<UsageException>(() => Checkpoint.Read(Path)).Message);
    }
}
