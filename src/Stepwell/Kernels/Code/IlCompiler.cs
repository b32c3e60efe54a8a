using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;
using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>The back end that hands a routine to the JIT, in chunks that it will still optimise.</summary>
[RequiresDynamicCode("Emits IL.")]
internal static class IlCompiler
{
    /// <summary>
    /// Values per method. The JIT gives registers to 1024 locals at most, and stops optimising near 3000.
    /// </summary>
    private const int ChunkSize = 700;

    public static CompiledKernel Compile(Routine routine)
    {
        List<(int Start, int End)> chunks = Cut(routine.Instructions);
        DynamicMethod entry = NewMethod();
        ILGenerator il = entry.GetILGenerator();
        Label top = il.DefineLabel();
        il.MarkLabel(top);
        if (chunks.Count == 1)
        {
            new ChunkEmitter(il, routine, 0, routine.Instructions.Length).Emit();
        }
        else
        {
            chunks.ForEach(chunk => EmitCall(il, CompileChunk(routine, chunk.Start, chunk.End)));
        }

        if (routine.Columns > 0)
        {
            EmitNextRow(il, routine.Columns, top);
        }

        il.Emit(OpCodes.Ret);
        return new CompiledKernel(entry.CreateDelegate<KernelCode>(routine.Tables), routine.ScratchLength);
    }

    private static List<(int Start, int End)> Cut(Instruction[] instructions)
    {
        var chunks = new List<(int, int)>();
        int start = 0, size = 0;
        for (int i = 0; i < instructions.Length; i++)
        {
            size += instructions[i].IsLoad ? 0 : instructions[i].Code is Code.Function or Code.Table ? 3 : 1;
            if (size > ChunkSize)
            {
                chunks.Add((start, i));
                (start, size) = (i, 0);
            }
        }

        chunks.Add((start, instructions.Length));
        return chunks;
    }

    /// <summary>
    /// A method that skips visibility in the restricted way is compiled as soon as it has a delegate.
    /// </summary>
    private static DynamicMethod NewMethod()
    {
        Type pointer = typeof(double*);
        Type[] parameters = [typeof(LookupTable[]), pointer, pointer, pointer, pointer, pointer, typeof(int)];
        return new DynamicMethod("StepwellKernel", null, parameters, restrictedSkipVisibility: true)
        {
            InitLocals = false,
        };
    }

    private static DynamicMethod CompileChunk(Routine routine, int start, int end)
    {
        DynamicMethod method = NewMethod();
        ILGenerator il = method.GetILGenerator();
        new ChunkEmitter(il, routine, start, end).Emit();
        il.Emit(OpCodes.Ret);
        method.CreateDelegate<KernelCode>(routine.Tables);
        return method;
    }

    private static void EmitCall(ILGenerator il, DynamicMethod chunk)
    {
        for (byte argument = 0; argument <= ChunkEmitter.RowsArgument; argument++)
        {
            il.Emit(OpCodes.Ldarg_S, argument);
        }

        il.Emit(OpCodes.Call, chunk);
    }

    private static void EmitNextRow(ILGenerator il, int columns, Label top)
    {
        Advance(ChunkEmitter.RowArgument, columns * sizeof(int));
        Advance(ChunkEmitter.RowsArgument, -1);
        il.Emit(OpCodes.Ldarg_S, ChunkEmitter.RowsArgument);
        il.Emit(OpCodes.Brtrue, top);

        void Advance(byte argument, int by)
        {
            il.Emit(OpCodes.Ldarg_S, argument);
            il.Emit(OpCodes.Ldc_I4, by);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Starg_S, argument);
        }
    }
}
