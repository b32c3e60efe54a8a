using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// Nodes of a graph as kernels in which each lane has its own parameters and switches. Uniforms that depend on these
/// become whole registers, which <see cref="Binding"/> computes for all lanes at once; the rest stay single doubles.
/// </summary>
internal sealed class MemberFormula
{
    private readonly Formula formula;
    private readonly int firstStore;
    private readonly bool[] differs;

    /// <summary>The slots that have a register in the work region, after all the single doubles.</summary>
    private readonly List<int> spread = [];

    /// <param name="graph">The graph.</param>
    /// <param name="outputs">The nodes of all kernels together, so that they share their uniforms.</param>
    /// <param name="parameters">The number of parameters.</param>
    public MemberFormula(ExpressionGraph graph, int[] outputs, int parameters)
    {
        formula = Lowering.Of(graph, outputs);
        firstStore = formula.Instructions.Count - outputs.Length;
        differs = new bool[formula.Uniforms.Count];
        for (int slot = 0; slot < differs.Length; slot++)
        {
            Node node = formula.Uniforms[slot];
            differs[slot] = node.Op is Op.Parameter or Op.Switch
                || Differs(node.A) || Differs(node.B) || Differs(node.C);
        }

        SpreadUniforms();
        Binding = RecordBinding(parameters);
    }

    /// <summary>Takes the parameters and then the switches as its state, and completes the work region.</summary>
    public TapedKernel Binding { get; }

    private int FirstRegister => (differs.Length + Hardware.Width - 1) / Hardware.Width;

    /// <summary>A work region with the shared uniforms in it.</summary>
    public AlignedArray CreateWork(int parameters, int switches)
    {
        var work = new AlignedArray((FirstRegister + spread.Count) * Hardware.Width);
        formula.Uniforms.Evaluate(new double[parameters], new double[switches], work);
        return work;
    }

    /// <summary>A kernel for some of the outputs, which it stores in the result or adds to it.</summary>
    public TapedKernel Kernel(int first, int count, bool adds = false)
    {
        List<Instruction> instructions = formula.Instructions[..firstStore];
        for (int k = 0; k < count; k++)
        {
            int value = formula.Instructions[firstStore + first + k].A;
            if (adds)
            {
                instructions.Add(Instruction.Memory(Code.Load, Formula.Result, k));
                instructions.Add(new Instruction(Code.Add, value, instructions.Count - 1));
                value = instructions.Count - 1;
            }

            instructions.Add(Instruction.Memory(Code.Store, Formula.Result, k, value));
        }

        return Unroll(instructions);
    }

    private static Instruction Compute(Node node, int parameters) => node.Op switch
    {
        Op.Parameter => Instruction.Memory(Code.Load, Formula.State, node.Index),
        Op.Switch => Instruction.Memory(Code.Load, Formula.State, parameters + node.Index),
        Op.Segment or Op.Lookup => new(Code.Table, node.A) { Op = node.Op, Offset = node.Index },
        _ => new(CodeOf(node.Op), node.A, node.B, node.C) { Op = node.Op, IsExact = true },
    };

    private static Code CodeOf(Op op) => op switch
    {
        Op.Add => Code.Add,
        Op.Subtract => Code.Subtract,
        Op.Multiply => Code.Multiply,
        Op.Divide => Code.Divide,
        Op.Negate => Code.Negate,
        Op.Abs => Code.Abs,
        Op.Sqrt => Code.Sqrt,
        _ => Code.Function,
    };

    private bool Differs(int slot) => slot >= 0 && differs[slot];

    private void SpreadUniforms()
    {
        int[] uses = Scheduler.CountUses(formula.Span);
        for (int i = 0; i < firstStore; i++)
        {
            if (uses[i] > 0 && formula.Instructions[i] is { Code: Code.Broadcast, Offset: int slot } && differs[slot])
            {
                formula.Instructions[i] = Instruction.Memory(Code.Load, Formula.Work, FirstRegister + spread.Count);
                spread.Add(slot);
            }
        }
    }

    private TapedKernel RecordBinding(int parameters)
    {
        List<Instruction> instructions = [];
        for (int slot = 0; slot < differs.Length; slot++)
        {
            instructions.Add(differs[slot]
                ? Compute(formula.Uniforms[slot], parameters)
                : Instruction.Memory(Code.Broadcast, Formula.Work, slot));
        }

        for (int k = 0; k < spread.Count; k++)
        {
            instructions.Add(Instruction.Memory(Code.Store, Formula.Work, FirstRegister + k, spread[k]));
        }

        return Unroll(instructions);
    }

    private TapedKernel Unroll(List<Instruction> instructions) =>
        UnrolledFunction.Unroll(formula with { Instructions = instructions }, Hardware.Width, Hardware.Width);
}
