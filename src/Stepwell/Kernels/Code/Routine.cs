using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>
/// Straight-line code in its final order, with every rounding decided, so that the tape and the IL give the same bits.
/// </summary>
/// <remarks>A load may be repeated at each use, so nothing may be stored to its address before its last use.</remarks>
internal sealed class Routine
{
    public Routine(Instruction[] instructions, int width, LookupTable[]? tables = null, int columns = 0)
    {
        (Instructions, Width, Tables, Columns) = (instructions, width, tables ?? [], columns);
        LastUses = new int[instructions.Length];
        for (int i = 0; i < instructions.Length; i++)
        {
            for (int k = 0; k < instructions[i].Operands; k++)
            {
                LastUses[instructions[i][k]] = i;
            }
        }

        Places = new int[instructions.Length];
        ScratchLength = AssignPlaces();
    }

    public Instruction[] Instructions { get; }

    /// <summary>The doubles in each value: 1, 2, 4 or 8.</summary>
    public int Width { get; }

    public LookupTable[] Tables { get; }

    /// <summary>For the body of a loop, the offsets in each row of its table; otherwise 0.</summary>
    public int Columns { get; }

    public int[] LastUses { get; }

    /// <summary>Where in the scratch memory each value lies whenever it is not in a register.</summary>
    public int[] Places { get; }

    public int ScratchLength { get; }

    /// <summary>
    /// Reuses a place as soon as its value is dead, which keeps the scratch memory in the first cache.
    /// </summary>
    private int AssignPlaces()
    {
        var free = new Stack<int>();
        int length = Width;
        for (int i = 0; i < Instructions.Length; i++)
        {
            Instruction instruction = Instructions[i];
            for (int k = 0; k < instruction.Operands; k++)
            {
                int operand = instruction[k];
                bool isRepeat = (k > 0 && operand == instruction.A) || (k > 1 && operand == instruction.B);
                if (LastUses[operand] == i && !isRepeat)
                {
                    free.Push(Places[operand]);
                }
            }

            // A value that nothing reads goes to place 0.
            if (LastUses[i] > 0 && !free.TryPop(out Places[i]))
            {
                Places[i] = length;
                length += Width;
            }
        }

        return length;
    }
}
