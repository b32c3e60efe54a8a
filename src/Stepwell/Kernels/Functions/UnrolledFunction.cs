namespace Stepwell.Kernels;

/// <summary>
/// A formula as straight-line code. Newton's iterations all come at the same times, so dear values of time alone, such
/// as a sine of it, are a kernel of their own that leaves them in the temporaries.
/// </summary>
internal sealed class UnrolledFunction
{
    /// <summary>The least cost that is worth a comparison of times and a second kernel.</summary>
    private const int LeastForcingCost = 20;

    /// <param name="formula">What to compute.</param>
    /// <param name="width">The lanes that are computed at once.</param>
    /// <param name="stride">The doubles from one state, result or temporary to the next.</param>
    public UnrolledFunction(Formula formula, int width, int stride)
    {
        Stride = stride;
        List<Instruction> forcing = [.. formula.Instructions], rest = [.. formula.Instructions];
        List<int> values = ForcingValues(formula);
        if (values.Count > 0)
        {
            forcing.RemoveAll(instruction => instruction.Code == Code.Store);
            foreach (int value in values)
            {
                forcing.Add(Instruction.Memory(Code.Store, Formula.Temporary, Temporaries, value));
                rest[value] = Instruction.Memory(Code.Load, Formula.Temporary, Temporaries++);
            }

            Forcing = Unroll(formula with { Instructions = forcing }, width, stride);
        }

        Rest = Unroll(formula with { Instructions = rest }, width, stride);
    }

    public int Stride { get; }

    public int Temporaries { get; } = 1;

    public TapedKernel? Forcing { get; }

    public TapedKernel Rest { get; }

    /// <summary>The computed values of time alone that the rest of the formula uses, if they are dear enough.</summary>
    private static List<int> ForcingValues(Formula formula)
    {
        ReadOnlySpan<Instruction> instructions = formula.Span;
        bool[] needsState = new bool[instructions.Length], isListed = new bool[instructions.Length];
        var values = new List<int>();
        int cost = 0;
        for (int i = 0; i < instructions.Length; i++)
        {
            Instruction instruction = instructions[i];
            needsState[i] = instruction is { Code: Code.Store } or { Code: Code.Load, Region: Formula.State };
            for (int k = 0; k < instruction.Operands; k++)
            {
                needsState[i] |= needsState[instruction[k]];
            }

            cost += needsState[i] ? 0 : instruction.Cost;
            for (int k = 0; k < instruction.Operands && needsState[i]; k++)
            {
                int operand = instruction[k];
                if (!needsState[operand] && !instructions[operand].IsLoad && !isListed[operand])
                {
                    isListed[operand] = true;
                    values.Add(operand);
                }
            }
        }

        return cost < LeastForcingCost ? [] : values;
    }

    /// <summary>Orders a formula, and spreads its loads and stores a stride apart.</summary>
    public static TapedKernel Unroll(Formula formula, int width, int stride)
    {
        Instruction[] ordered = Scheduler.Order(formula.Span);
        foreach (ref Instruction instruction in ordered.AsSpan())
        {
            if (instruction.Code is Code.Load or Code.Store)
            {
                instruction = instruction with { Offset = instruction.Offset * stride };
            }
        }

        return new TapedKernel(new Routine(ordered, width, formula.Uniforms.Tables));
    }
}
