using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>
/// The values that depend on neither time nor state. They are computed once per jump, not once per call.
/// </summary>
internal sealed class Uniforms(LookupTable[] tables)
{
    /// <summary>Nodes whose operands are earlier slots.</summary>
    private readonly List<Node> slots = [];

    public int Count => slots.Count;

    public LookupTable[] Tables => tables;

    public Node this[int slot] => slots[slot];

    public int Add(Node node)
    {
        slots.Add(node);
        return slots.Count - 1;
    }

    public void Evaluate(ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches, Span<double> values)
    {
        for (int i = 0; i < slots.Count; i++)
        {
            Node node = slots[i];
            values[i] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Parameter => parameters[node.Index],
                Op.Switch => switches[node.Index],
                Op.Segment => tables[node.Index].Segment(values[node.A]),
                Op.Lookup => tables[node.Index].At(values[node.A]),
                _ => Operations.Apply(
                    node.Op, values[node.A], values[Math.Max(node.B, 0)], values[Math.Max(node.C, 0)]),
            };
        }
    }
}
