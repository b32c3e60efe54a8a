using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Stepwell.Expressions;
using Stepwell.Foundation;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace Stepwell.Kernels;

/// <summary>
/// The IL for each instruction at one width. It calls the JIT's intrinsics directly, because wrappers would have to be
/// inlined, which is slow and which the JIT gives up in a method with many locals.
/// </summary>
[RequiresDynamicCode("Emits IL.")]
internal sealed class IlArithmetic(ILGenerator il, int width)
{
    private readonly Dictionary<string, MethodInfo> methods = [];

    [DynamicallyAccessedMembers(PublicMethods)]
    public Type Type => width switch
    {
        1 => typeof(double),
        2 => typeof(Vector128<double>),
        4 => typeof(Vector256<double>),
        _ => typeof(Vector512<double>),
    };

    [DynamicallyAccessedMembers(PublicMethods)]
    private Type Functions => width switch
    {
        1 => typeof(Math),
        2 => typeof(Vector128),
        4 => typeof(Vector256),
        _ => typeof(Vector512),
    };

    [DynamicallyAccessedMembers(PublicMethods)]
    private Type LaneMath => width switch
    {
        1 => typeof(LaneMath<Lanes1>),
        2 => typeof(LaneMath<Lanes2>),
        4 => typeof(LaneMath<Lanes4>),
        _ => typeof(LaneMath<Lanes8>),
    };

    /// <summary>Replaces the address on the stack by the value there.</summary>
    public void Load(Code code)
    {
        if (code == Code.BroadcastHalf)
        {
            // As floats, for the reason given in PackedArithmetic.
            Call(typeof(Avx512DQ), nameof(Avx512DQ.BroadcastVector256ToVector512), typeof(float*));
            il.Emit(OpCodes.Call, new Func<Vector512<float>, Vector512<double>>(Vector512.AsDouble).Method);
        }
        else if (code == Code.Load)
        {
            il.Emit(OpCodes.Ldobj, Type);
        }
        else
        {
            il.Emit(OpCodes.Ldind_R8);
            Broadcast();
        }
    }

    public void Store() => il.Emit(OpCodes.Stobj, Type);

    public void CallLaneMath(string name) => il.Emit(OpCodes.Call, LaneMath.GetMethod(name)!);

    /// <summary>Leaves the instruction's value on the stack, given a way to put any operand there.</summary>
    public void Emit(Instruction instruction, Action<int> push)
    {
        if (instruction.Code is Code.MultiplyAdd or Code.MultiplySubtract or Code.NegatedMultiplyAdd)
        {
            MultiplyAdd(instruction, push);
        }
        else if (instruction.Code == Code.Function)
        {
            Function(instruction, push);
        }
        else
        {
            PushOperands(instruction, push);
            Simple(instruction);
        }
    }

    private static void PushOperands(Instruction instruction, Action<int> push)
    {
        for (int k = 0; k < instruction.Operands; k++)
        {
            push(instruction[k]);
        }
    }

    private void Simple(Instruction instruction)
    {
        switch (instruction.Code)
        {
            case Code.Abs or Code.Sqrt:
                Call(Functions, instruction.Code == Code.Abs ? "Abs" : "Sqrt", Type);
                break;
            case Code.Integer:
                Constant(instruction.Offset);
                break;
            case Code.SwapHalves or Code.LowHalves or Code.HighHalves:
                il.Emit(OpCodes.Dup);
                int quarters = instruction.Code switch { Code.LowHalves => 0x44, Code.HighHalves => 0xEE, _ => 0x4E };
                il.Emit(OpCodes.Ldc_I4, quarters);
                Call(typeof(Avx512F), nameof(Avx512F.Shuffle4x128), Type, Type, typeof(byte));
                break;
            case Code.NegateLowHalf:
                LowHalf(-0.0);
                Call(Type, "op_ExclusiveOr", Type, Type);
                break;
            case Code.ClearHighHalf:
                LowHalf(BitConverter.Int64BitsToDouble(-1));
                Call(Type, "op_BitwiseAnd", Type, Type);
                break;
            default:
                Operator(instruction.Code);
                break;
        }
    }

    private void Operator(Code code)
    {
        (OpCode scalar, string vector) = code switch
        {
            Code.Add => (OpCodes.Add, "op_Addition"),
            Code.Subtract => (OpCodes.Sub, "op_Subtraction"),
            Code.Multiply => (OpCodes.Mul, "op_Multiply"),
            Code.Divide => (OpCodes.Div, "op_Division"),
            _ => (OpCodes.Neg, "op_UnaryNegation"),
        };
        if (width == 1)
        {
            il.Emit(scalar);
        }
        else
        {
            Call(Type, vector, code == Code.Negate ? [Type] : [Type, Type]);
        }
    }

    private void MultiplyAdd(Instruction instruction, Action<int> push)
    {
        if (width > 1 && Fma.IsSupported)
        {
            // Named outright, since the JIT would keep a negation that is used twice in a register.
            string name = instruction.Code switch
            {
                Code.MultiplyAdd => nameof(Fma.MultiplyAdd),
                Code.MultiplySubtract => nameof(Fma.MultiplySubtract),
                _ => nameof(Fma.MultiplyAddNegated),
            };
            PushOperands(instruction, push);
            Call(width == 8 ? typeof(Avx512F) : typeof(Fma), width == 8 ? "Fused" + name : name, Type, Type, Type);
            return;
        }

        push(instruction.A);
        OperatorIf(instruction.Code == Code.NegatedMultiplyAdd, Code.Negate);
        push(instruction.B);
        OperatorIf(!Hardware.HasFma, Code.Multiply);
        push(instruction.C);
        OperatorIf(instruction.Code == Code.MultiplySubtract, Code.Negate);
        OperatorIf(!Hardware.HasFma, Code.Add);
        if (Hardware.HasFma)
        {
            Call(Functions, nameof(Math.FusedMultiplyAdd), Type, Type, Type);
        }
    }

    private void OperatorIf(bool condition, Code code)
    {
        if (condition)
        {
            Operator(code);
        }
    }

    private void Function(Instruction instruction, Action<int> push)
    {
        Op op = instruction.Op;
        if (op is Op.Min or Op.Max)
        {
            PushOperands(instruction, push);
#if NET9_0_OR_GREATER
            Call(Functions, op == Op.Min ? "Min" : "Max", Type, Type);
#else
            Call(width == 1 ? Functions : typeof(Extremes), op == Op.Min ? "Min" : "Max", Type, Type);
#endif
        }
        else if (width == 1)
        {
            ScalarFunction(instruction, push);
        }
        else if (op == Op.Select)
        {
            push(instruction.A);
            Constant(0);
            Call(Functions, "Equals", Type, Type);
            push(instruction.C);
            push(instruction.B);
            Call(Functions, "ConditionalSelect", Type, Type, Type);
        }
        else
        {
            PushOperands(instruction, push);
            string comparison = op switch { Op.Less => "LessThan", Op.Equal => "Equals", _ => "LessThanOrEqual" };
            Call(Functions, comparison, Type, Type);
            Constant(1);
            Call(Type, "op_BitwiseAnd", Type, Type);
        }
    }

    private void ScalarFunction(Instruction instruction, Action<int> push)
    {
        Op op = instruction.Op;
        if (op is (>= Op.Exp and <= Op.Tanh) or Op.Floor or Op.Power or Op.Atan2)
        {
            PushOperands(instruction, push);
            Type owner = op == Op.Exp ? typeof(Operations) : Functions;
            Call(owner, op == Op.Power ? "Pow" : op.ToString(), instruction.B < 0 ? [Type] : [Type, Type]);
        }
        else if (op == Op.Select)
        {
            Label otherwise = il.DefineLabel(), done = il.DefineLabel();
            push(instruction.A);
            Constant(0);
            il.Emit(OpCodes.Beq, otherwise);
            push(instruction.B);
            il.Emit(OpCodes.Br, done);
            il.MarkLabel(otherwise);
            push(instruction.C);
            il.MarkLabel(done);
        }
        else
        {
            il.Emit(OpCodes.Ldc_I4, (int)op);
            for (int k = 0; k < 3; k++)
            {
                push(instruction[Math.Min(k, instruction.Operands - 1)]);
            }

            Call(typeof(Operations), nameof(Operations.Apply), typeof(Op), Type, Type, Type);
        }
    }

    private void Constant(double value)
    {
        il.Emit(OpCodes.Ldc_R8, value);
        Broadcast();
    }

    private void Broadcast()
    {
        if (width > 1)
        {
            Call(Functions, "Create", typeof(double));
        }
    }

    /// <summary>A constant with these bits in the four low lanes and none in the others.</summary>
    private void LowHalf(double bits)
    {
        var lanes = new Type[width];
        for (int lane = 0; lane < width; lane++)
        {
            lanes[lane] = typeof(double);
            il.Emit(OpCodes.Ldc_R8, lane < width / 2 ? bits : 0);
        }

        il.Emit(OpCodes.Call, Functions.GetMethod("Create", lanes)!);
    }

    private void Call([DynamicallyAccessedMembers(PublicMethods)] Type owner, string name, params Type[] parameters)
    {
        if (!methods.TryGetValue(name, out MethodInfo? method))
        {
            method = owner.GetMethod(name, 0, parameters) ?? FindGeneric(owner, name, parameters.Length);
            methods[name] = method;
        }

        il.Emit(OpCodes.Call, method);
    }

    [UnconditionalSuppressMessage("Trimming", "IL2060", Justification = "The vector functions put no demand on T.")]
    private static MethodInfo FindGeneric(
        [DynamicallyAccessedMembers(PublicMethods)] Type owner, string name, int count) =>
        Array.Find(owner.GetMethods(), m => m.Name == name && m.IsGenericMethod && m.GetParameters().Length == count)!
            .MakeGenericMethod(typeof(double));
}
