namespace Stepwell.Kernels;

/// <summary>
/// Fuses multiplications into sums, drops what no store needs, and orders the rest for few live values.
/// </summary>
internal sealed class Scheduler
{
    private readonly Instruction[] instructions;
    private readonly int[] uses;
    private readonly int[] depths;
    private readonly int[] numbers;
    private readonly List<Instruction> ordered = [];
    private readonly Stack<int> pending = [];

    private Scheduler(ReadOnlySpan<Instruction> unordered)
    {
        instructions = unordered.ToArray();
        uses = CountUses(unordered);
        depths = new int[unordered.Length];
        numbers = new int[unordered.Length];
        Array.Fill(numbers, -1);
    }

    public static Instruction[] Order(ReadOnlySpan<Instruction> instructions) => new Scheduler(instructions).Order();

    /// <summary>How often each value is an operand of something that a store needs.</summary>
    public static int[] CountUses(ReadOnlySpan<Instruction> instructions)
    {
        int[] uses = new int[instructions.Length];
        for (int i = instructions.Length - 1; i >= 0; i--)
        {
            if (uses[i] > 0 || instructions[i].Code == Code.Store)
            {
                for (int k = 0; k < instructions[i].Operands; k++)
                {
                    uses[instructions[i][k]]++;
                }
            }
        }

        return uses;
    }

    private Instruction[] Order()
    {
        for (int i = 0; i < instructions.Length; i++)
        {
            Instruction fused = instructions[i] = Fuse(instructions[i]);
            for (int k = 0; k < fused.Operands; k++)
            {
                depths[i] = Math.Max(depths[i], depths[fused[k]] + fused.Cost);
            }
        }

        // A call empties the registers, so calls go first, while little is alive.
        for (int i = 0; i < instructions.Length; i++)
        {
            if (instructions[i].IsCall && uses[i] > 0)
            {
                Place(i);
            }
        }

        for (int i = 0; i < instructions.Length; i++)
        {
            if (instructions[i].Code == Code.Store)
            {
                Place(i);
            }
        }

        return [.. ordered];
    }

    private Instruction Fuse(Instruction sum)
    {
        if (sum.Code is not (Code.Add or Code.Subtract) || sum.IsExact)
        {
            return sum;
        }

        // Of two products, the one that is ready later saves more by being fused.
        bool isFirst = CanFuse(sum.A) && (!CanFuse(sum.B) || depths[sum.A] > depths[sum.B]);
        if (!isFirst && !CanFuse(sum.B))
        {
            return sum;
        }

        Instruction product = instructions[isFirst ? sum.A : sum.B];
        Code code = sum.Code == Code.Add ? Code.MultiplyAdd : isFirst ? Code.MultiplySubtract : Code.NegatedMultiplyAdd;
        return new Instruction(code, product.A, product.B, isFirst ? sum.B : sum.A);
    }

    private bool CanFuse(int value) => instructions[value].Code == Code.Multiply && uses[value] == 1;

    /// <summary>Appends an instruction after all that it needs, the deepest operand first.</summary>
    private void Place(int root)
    {
        pending.Push(root);
        while (pending.TryPeek(out int value))
        {
            int next = DeepestMissingOperand(instructions[value]);
            if (next >= 0)
            {
                pending.Push(next);
            }
            else if (numbers[pending.Pop()] < 0)
            {
                numbers[value] = ordered.Count;
                ordered.Add(instructions[value].Renumbered(numbers));
            }
        }
    }

    private int DeepestMissingOperand(Instruction instruction)
    {
        int deepest = -1;
        for (int k = 0; k < instruction.Operands; k++)
        {
            int operand = instruction[k];
            if (numbers[operand] < 0 && (deepest < 0 || depths[operand] > depths[deepest]))
            {
                deepest = operand;
            }
        }

        return deepest;
    }
}
