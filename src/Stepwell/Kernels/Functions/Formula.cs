using System.Runtime.InteropServices;

namespace Stepwell.Kernels;

/// <summary>
/// A graph's outputs as instructions that are not yet fused or ordered, and are the same for every width.
/// </summary>
/// <remarks>The stores come last.</remarks>
internal sealed record Formula(List<Instruction> Instructions, Uniforms Uniforms)
{
    // The regions of memory. The work region begins with the uniforms, and the temporaries begin with the time.
    public const byte State = 0;
    public const byte Result = 1;
    public const byte Work = 2;
    public const byte Temporary = 3;

    public ReadOnlySpan<Instruction> Span => CollectionsMarshal.AsSpan(Instructions);

    /// <summary>One more than the highest index of a state that is loaded.</summary>
    public int StatesRead()
    {
        int count = 0;
        foreach (Instruction instruction in Span)
        {
            if (instruction is { Code: Code.Load, Region: State })
            {
                count = Math.Max(count, instruction.Offset + 1);
            }
        }

        return count;
    }

    /// <summary>The time of one scalar evaluation, in multiplications, roughly.</summary>
    public int Cost()
    {
        int[] uses = Scheduler.CountUses(Span);
        int cost = 0;
        for (int i = 0; i < uses.Length; i++)
        {
            cost += uses[i] > 0 ? Instructions[i].Cost : Instructions[i].Code == Code.Store ? 1 : 0;
        }

        return cost;
    }
}
