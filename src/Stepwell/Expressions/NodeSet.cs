namespace Stepwell.Expressions;

/// <summary>Distinct nodes, numbered in the order of their arrival, in a hash table with linear probing.</summary>
internal sealed class NodeSet
{
    private Node[] nodes = new Node[64];
    private Dependence[] dependences = new Dependence[64];

    // A node's number plus one, or 0 where the slot is free. At most half are taken.
    private int[] slots = new int[128];

    public int Count { get; private set; }

    public ref readonly Node this[int number] => ref nodes[number];

    public Dependence DependenceOf(int number) => dependences[number];

    /// <summary>The number of a node, which is added unless it is there.</summary>
    public int Add(in Node node, Dependence dependence)
    {
        if (Count == nodes.Length)
        {
            Grow();
        }

        int slot = FirstSlot(node);
        for (; slots[slot] != 0; slot = NextSlot(slot))
        {
            ref readonly Node other = ref nodes[slots[slot] - 1];
            if (other.A == node.A && other.B == node.B && other.Payload == node.Payload
                && other.Op == node.Op && other.C == node.C)
            {
                return slots[slot] - 1;
            }
        }

        (nodes[Count], dependences[Count]) = (node, dependence);
        slots[slot] = ++Count;
        return Count - 1;
    }

    public NodeSet Clone() => new()
    {
        nodes = (Node[])nodes.Clone(),
        dependences = (Dependence[])dependences.Clone(),
        slots = (int[])slots.Clone(),
        Count = Count,
    };

    private int FirstSlot(in Node node)
    {
        const ulong Golden = 0x9E3779B97F4A7C15;
        ulong hash = (((ulong)(uint)node.A << 32) | (uint)node.B) * Golden;
        hash = (hash ^ (hash >> 32) ^ (ulong)node.Payload) * Golden;
        hash = (hash ^ (hash >> 32) ^ ((ulong)(uint)node.C << 8) ^ (ulong)node.Op) * Golden;
        return (int)(hash >> 33) & (slots.Length - 1);
    }

    private int NextSlot(int slot) => (slot + 1) & (slots.Length - 1);

    private void Grow()
    {
        Array.Resize(ref nodes, 2 * Count);
        Array.Resize(ref dependences, 2 * Count);
        slots = new int[4 * Count];
        for (int number = 0; number < Count; number++)
        {
            int slot = FirstSlot(nodes[number]);
            while (slots[slot] != 0)
            {
                slot = NextSlot(slot);
            }

            slots[slot] = number + 1;
        }
    }
}
