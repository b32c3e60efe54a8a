using System.Runtime.InteropServices;

namespace Stepwell.Kernels;

/// <summary>One load or store of a loop's body, with its offset for each member of the group.</summary>
internal sealed record Access(Code Code, byte Region, int[] Offsets);

/// <summary>Trees of one shape, as one body and the offsets in which they differ.</summary>
internal sealed class TreeGroup
{
    public TreeGroup(List<Instruction> forest, List<int> stores)
    {
        Count = stores.Count;
        var body = new List<Instruction>();
        Merge([.. stores], forest, body);
        Body = Scheduler.Order(CollectionsMarshal.AsSpan(body));
        Cost = 1;
        foreach (Instruction instruction in Body)
        {
            Cost += instruction.Cost;
        }
    }

    public int Count { get; }

    /// <summary>The instructions, in which the offset of a load or store is its number among the accesses.</summary>
    public Instruction[] Body { get; }

    /// <summary>The store, and then the loads.</summary>
    public List<Access> Accesses { get; } = [];

    /// <summary>The time for one member, in multiplications, roughly.</summary>
    public int Cost { get; }

    /// <summary>The body's instruction for one place in the tree, given the value there in each member.</summary>
    private int Merge(int[] values, List<Instruction> forest, List<Instruction> body)
    {
        Instruction first = forest[values[0]];
        int Operand(int k) =>
            k < first.Operands ? Merge(Array.ConvertAll(values, value => forest[value][k]), forest, body) : -1;
        Instruction merged = first with
        {
            Offset = first.IsMemory
                ? AccessOf(first, Array.ConvertAll(values, value => forest[value].Offset))
                : first.Offset,
            A = Operand(0),
            B = Operand(1),
            C = Operand(2),
        };
        if (body.FindIndex(other => other == merged) is >= 0 and int known)
        {
            return known;
        }

        body.Add(merged);
        return body.Count - 1;
    }

    private int AccessOf(Instruction instruction, int[] offsets)
    {
        int found = Accesses.FindIndex(
            other => other.Region == instruction.Region && other.Offsets.AsSpan().SequenceEqual(offsets));
        if (found < 0)
        {
            Accesses.Add(new Access(instruction.Code, instruction.Region, offsets));
        }

        return found < 0 ? Accesses.Count - 1 : found;
    }
}
