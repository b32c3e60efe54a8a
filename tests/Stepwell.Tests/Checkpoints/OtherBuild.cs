using Stepwell.Foundation;

namespace Stepwell.Tests.Checkpoints;

/// <summary>Makes saved bytes look as if another build had written them.</summary>
internal static class OtherBuild
{
    private const int Header = 12;

    public static MemoryStream Saving(Action<Stream> save, bool isOtherBuild = true)
    {
        MemoryStream saved = new(), changed = new();
        save(saved);
        changed.Write(saved.ToArray().AsSpan(0, Header));
        saved.Position = Header;
        byte[] portable = CheckedBlock.Read(saved, SavedFormat.Current).ToArray();
        byte[] memory = CheckedBlock.Read(saved, SavedFormat.Current).ToArray();
        memory[0] ^= (byte)(isOtherBuild ? 1 : 0);
        CheckedBlock.Write(changed, block => block.Write(portable));
        CheckedBlock.Write(changed, block => block.Write(memory));
        changed.Position = 0;
        return changed;
    }
}
