using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;

namespace Stepwell.Kernels;

/// <summary>
/// Writes a stretch of a routine as IL. Each computed value is a local, and goes to scratch memory only if a later
/// chunk needs it. Loads are repeated at each use, so that they become operands and take no register.
/// </summary>
[RequiresDynamicCode("Emits IL.")]
internal sealed class ChunkEmitter(ILGenerator il, Routine routine, int start, int end)
{
    public const byte RowArgument = 4;
    public const byte ScratchArgument = 5;
    public const byte RowsArgument = 6;

    private readonly IlArithmetic arithmetic = new(il, routine.Width);
    private readonly LocalBuilder[] locals = new LocalBuilder[end - start];

    public void Emit()
    {
        for (int i = start; i < end; i++)
        {
            Instruction instruction = routine.Instructions[i];
            if (instruction.Code == Code.Store)
            {
                PushAddress(instruction);
                Push(instruction.A);
                arithmetic.Store();
            }
            else if (!instruction.IsLoad && routine.LastUses[i] > 0)
            {
                Compute(i);
                il.Emit(OpCodes.Stloc, locals[i - start] = il.DeclareLocal(arithmetic.Type));
                if (routine.LastUses[i] >= end)
                {
                    Spill(i);
                }
            }
        }
    }

    private void Compute(int value)
    {
        Instruction instruction = routine.Instructions[value];
        if (!instruction.IsCall || (routine.Width == 1 && instruction.Code == Code.Function))
        {
            arithmetic.Emit(instruction, Push);
            return;
        }

        // The tape's own methods do the rest, on scratch memory.
        for (int k = 0; k < instruction.Operands; k++)
        {
            Spill(instruction[k]);
        }

        bool isTable = instruction.Code == Code.Table;
        if (isTable)
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, instruction.Offset);
        }

        il.Emit(OpCodes.Ldc_I4, (int)instruction.Op);
        for (int k = 0; k < (isTable ? 1 : 3); k++)
        {
            PushPlace(instruction[Math.Min(k, instruction.Operands - 1)]);
        }

        PushPlace(value);
        arithmetic.CallLaneMath(isTable ? nameof(LaneMath<>.Look) : nameof(LaneMath<>.Apply));
        PushPlace(value);
        arithmetic.Load(Code.Load);
    }

    private void Push(int value)
    {
        Instruction instruction = routine.Instructions[value];
        if (instruction.IsLoad)
        {
            PushAddress(instruction);
            arithmetic.Load(instruction.Code);
        }
        else if (value >= start)
        {
            il.Emit(OpCodes.Ldloc, locals[value - start]);
        }
        else
        {
            PushPlace(value);
            arithmetic.Load(Code.Load);
        }
    }

    private void Spill(int value)
    {
        PushPlace(value);
        Push(value);
        arithmetic.Store();
    }

    private void PushPlace(int value) => PushPointer(ScratchArgument, routine.Places[value] * sizeof(double));

    private void PushAddress(Instruction instruction)
    {
        PushPointer((byte)(instruction.Region + 1), checked(instruction.Offset * sizeof(double)));
        if (instruction.Column > 0)
        {
            PushPointer(RowArgument, (instruction.Column - 1) * sizeof(int));
            il.Emit(OpCodes.Ldind_U4);
            il.Emit(OpCodes.Conv_U);
            il.Emit(OpCodes.Ldc_I4_3);
            il.Emit(OpCodes.Shl);
            il.Emit(OpCodes.Add);
        }
    }

    private void PushPointer(byte argument, int bytes)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Add);
    }
}
